//! Resolves each type's parents, and rejects inheritance that is circular or too deep.

use proc_macro2::Ident;

use super::Resolver;
use crate::diagnostic::{arrows, error};
use crate::graph;
use crate::model::{TypeIx, TypeKind};

/// The greatest depth of inheritance. Each view has a method for every inherited member, so the
/// generated code grows with the square of this.
const MAX_LEVELS: usize = 64;

impl Resolver<'_> {
    /// `written` has the names of each type's parents. Returns all types, each after its ancestors.
    pub(super) fn add_parents(&mut self, written: &[&[Ident]]) -> Vec<TypeIx> {
        for (ty, names) in self.model.type_indexes().zip(written) {
            names.iter().for_each(|name| self.add_parent(ty, name));
        }
        let edges: Vec<Vec<usize>> =
            self.model.types.iter().map(|ty| ty.parents.iter().map(|p| p.0).collect()).collect();
        let components = graph::components(&edges);
        for component in &components {
            if let Some(cycle) = graph::shortest_path(component[0], component[0], component, &edges)
            {
                self.break_cycle(&cycle, component, written);
            }
        }

        let order: Vec<TypeIx> = components.concat().into_iter().map(TypeIx).collect();
        self.limit_depth(&order);
        for &ty in &order {
            let mut ancestors: Vec<TypeIx> =
                self.model[ty].parents.iter().flat_map(|&p| self.model.lineage(p)).collect();
            ancestors.sort();
            ancestors.dedup();
            self.model[ty].ancestors = ancestors;
        }
        for ty in self.model.type_indexes() {
            for ancestor in self.model.lineage(ty).collect::<Vec<_>>() {
                self.model[ancestor].has_subtypes |= ancestor != ty;
                if !self.model[ty].is_abstract {
                    self.model[ancestor].concrete.push(ty);
                }
            }
        }
        for ty in &mut self.model.types {
            ty.has_kind = (ty.has_subtypes || ty.is_abstract) && !self.model.is_model_type;
        }
        order
    }

    /// `order` has each type after its parents.
    fn limit_depth(&mut self, order: &[TypeIx]) {
        let mut levels = vec![0; order.len()];
        let too_deep = order.iter().find(|&&ty| {
            levels[ty.0] =
                1 + self.model[ty].parents.iter().map(|it| levels[it.0]).max().unwrap_or(0);
            levels[ty.0] > MAX_LEVELS
        });
        let Some(name) = too_deep.map(|&ty| &self.model[ty].name) else { return };
        let message =
            format!("inheritance can be {MAX_LEVELS} levels deep, and `{name}` lies below that");
        self.diagnostics.push_and_mute(error(name, message).help("merge some of its ancestors"));
        // The model is still expanded after an error. Without inheritance, that is quick to
        // compile.
        for ty in &mut self.model.types {
            ty.is_partial |= !std::mem::take(&mut ty.parents).is_empty();
        }
    }

    fn add_parent(&mut self, ty: TypeIx, name: &Ident) {
        let problem = match self.model.mentioned_type(name) {
            None => self.model.unknown_type(name),
            Some(parent) if self.model[ty].parents.contains(&parent) => {
                error(name, format!("`{name}` is listed twice")).help("remove one")
            }
            Some(parent)
                if (self.model[ty].kind, self.model[parent].kind)
                    == (TypeKind::Entity, TypeKind::Relation) =>
            {
                error(name, format!("an entity cannot inherit from the relation `{name}`"))
                    .help(format!("declare it as `relation {}`", self.model[ty].name))
            }
            Some(parent) => return self.model[ty].parents.push(parent),
        };
        self.diagnostics.push(problem);
        self.model[ty].is_partial = true;
    }

    /// Reports a cycle of inheritance, and removes the parents that take part in it.
    fn break_cycle(&mut self, cycle: &[usize], component: &[usize], written: &[&[Ident]]) {
        let name = |&ty: &usize| &self.model[TypeIx(ty)].name;
        let is_next = |name: &&Ident| self.model.type_named(name) == Some(TypeIx(cycle[1]));
        let place = written[cycle[0]].iter().find(is_next).unwrap_or(name(&cycle[0]));
        let message = format!(
            "`{}` inherits from itself: {}",
            name(&cycle[0]),
            arrows(cycle.iter().map(name))
        );
        self.diagnostics.push(error(place, message).help("remove one of these parents"));
        for &ty in component {
            self.model[TypeIx(ty)].parents.retain(|parent| !component.contains(&parent.0));
            self.model[TypeIx(ty)].is_partial = true;
        }
    }
}
