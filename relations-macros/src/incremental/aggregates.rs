//! Finds the aggregates that can be maintained incrementally, and rewrites them for that.
//!
//! When one of a thousand lines changes, `sum(lines.price * 2)` need not be added up again. The
//! runtime can keep each line's *term* and their sum in an *accumulator*, and evaluate only the
//! term that changed.
//!
//! That works for an aggregate over a *chain*. A chain starts at a *root*, which is a to-many end
//! or all objects of a type. It continues with operations that treat each value by itself, such as
//! steps, filters and arithmetic. The example is rewritten as
//! `sum(lines.map(|each| each.price * 2))`, where the `map` is a [`Sequence::Incremental`]. A chain
//! over a whole type that is not aggregated can be kept likewise, as a list.
//!
//! Only expressions that a cached value reads are rewritten. A term must depend on nothing but its
//! own object, `this` and the model, so it may not use an outer variable or opaque Rust code.

use proc_macro2::Span;

use super::strictness::is_evaluated_whole;
use crate::graph;
use crate::hir::{
    Aggregate, Binder, Hold, Kind, Lifted, Sequence, Ty, Typed, Variable, algebra, escape,
    read_members,
};
use crate::model::{
    Declared, DerivedIx, EndIx, Member, Model, Name, ShortcutIx, TypeIx, ValueType,
};

/// An aggregate or a list that the runtime keeps up to date one term at a time.
pub struct IncrementalAggregate {
    /// The member or query in whose expression it stands.
    pub member: DerivedIx,
    pub root: Root,
    pub summary: Summary,
    /// Whether a term reads `this`, which is then the object that has the end.
    pub reads_this: bool,
}

/// The objects that an incremental aggregate has one term for.
#[derive(Clone, Copy)]
pub enum Root {
    All(TypeIx),
    End(EndIx),
    Shortcut(ShortcutIx),
}

/// What an accumulator keeps. The runtime has a type of each of these names.
pub enum Summary {
    /// Counts and an integer sum, for `count`, `sum`, `avg`, `conj` and `disj`.
    Totals,
    /// What `min` and `max` need, for values of this type.
    Extremes(ValueType),
    /// The values themselves, which have this type.
    Listing(Declared),
}

impl Root {
    /// The end that leads to the objects with the terms, unless the root is a whole type.
    pub fn end(self, model: &Model) -> Option<EndIx> {
        match self {
            Self::All(_) => None,
            Self::End(end) => Some(end),
            Self::Shortcut(shortcut) => Some(model[shortcut].inverse),
        }
    }

    /// The type whose objects have the terms. For a shortcut, that is the relation.
    pub fn term_owner(self, model: &Model) -> TypeIx {
        match self {
            Self::All(ty) => ty,
            Self::End(end) => model.target(end),
            Self::Shortcut(shortcut) => model.target(model[shortcut].inverse),
        }
    }
}

/// Rewrites the chains in `bodies`, and returns an incremental aggregate for each.
pub fn find(model: &Model, bodies: &mut [Option<Typed>]) -> Vec<IncrementalAggregate> {
    if model.cached().next().is_none() {
        return Vec::new();
    }
    let reads = read_members(bodies);
    let mut readers = vec![Vec::new(); reads.len()];
    for (reader, reads) in
        reads.iter().enumerate().filter(|&(reader, _)| model[DerivedIx(reader)].cached.is_none())
    {
        reads.iter().for_each(|&read| readers[read].push(reader));
    }
    let lets_escape = |&member: &usize| {
        model[DerivedIx(member)].cached.is_none()
            && bodies[member].iter().flat_map(Typed::nodes).any(escape::is_opaque)
    };
    let is_opaque = graph::reachable((0..bodies.len()).filter(lets_escape), &readers);
    let is_reached = graph::reachable(model.cached().map(|cached| cached.0), &reads);
    let mut finder = Finder { model, is_opaque, member: DerivedIx(0), found: Vec::new() };
    for (member, body) in bodies.iter_mut().enumerate().filter(|&(member, _)| is_reached[member]) {
        finder.member = DerivedIx(member);
        let is_cached = model[finder.member].cached.is_some();
        body.iter_mut().for_each(|body| {
            finder
                .visit(body, Usage { target: None, is_result: is_cached, is_read_whole: is_cached })
        });
    }
    finder.found
}

struct Finder<'a> {
    model: &'a Model,
    /// For each derived member, whether it reaches opaque Rust code other than through a cached
    /// member.
    is_opaque: Vec<bool>,
    member: DerivedIx,
    found: Vec<IncrementalAggregate>,
}

/// How the enclosing expression uses a node's values.
struct Usage<'a> {
    /// The type that they are converted to, if any.
    target: Option<&'a Ty>,
    /// Whether they are the result of a cached member. Their type is then known to be `Clone`, so
    /// they can be stored.
    is_result: bool,
    /// Whether all of them are needed. Keeping a list would only slow down a reader that stops at
    /// the first.
    is_read_whole: bool,
}

/// What a term uses, beside its own object.
#[derive(Default)]
struct FreeNames {
    this: bool,
    /// Whether it uses an outer variable or opaque Rust code.
    anything_else: bool,
}

impl Finder<'_> {
    fn visit(&mut self, node: &mut Typed, Usage { target, is_result, is_read_whole }: Usage<'_>) {
        let is_storable =
            is_result && target.is_none() || matches!(node.ty, Ty::Object(_) | Ty::Primitive(_));
        if let Kind::Aggregate(aggregate) = node.kind {
            let values = &mut node.operands[0];
            let is_additive =
                matches!(aggregate, Aggregate::Sum | Aggregate::Count | Aggregate::Avg);
            if let Some(summary) = summary(aggregate, &values.ty, target, is_result) {
                self.rewrite(values, summary, is_additive);
            }
        } else if let Some(declared) = node.ty.declared().filter(|_| is_storable && is_read_whole) {
            self.rewrite(node, Summary::Listing(declared), false);
        }
        let is_eager = matches!(
            node.kind,
            Kind::Aggregate(_)
                | Kind::Sequence(Sequence::SortBy(_) | Sequence::GroupBy(_) | Sequence::Rev)
        );
        for index in 0..node.operands.len() {
            let is_read_whole = (is_read_whole || is_eager) && is_evaluated_whole(node, index);
            let target = matches!(node.kind, Kind::Lifted(Lifted::Convert)).then_some(&node.ty);
            self.visit(
                &mut node.operands[index],
                Usage { target, is_result: is_result && target.is_some(), is_read_whole },
            );
        }
    }

    /// Rewrites `chain` as an incremental `map`, if it is a chain and that is both possible and
    /// useful. Unless `may_be_end`, its root must be a whole type.
    fn rewrite(&mut self, chain: &mut Typed, summary: Summary, may_be_end: bool) {
        let mut nodes = vec![&*chain];
        while let Some(next) =
            nodes.last().and_then(|node| Some(&node.operands[elementwise_operand(node)?]))
        {
            nodes.push(next);
        }
        let Some((start, root)) = nodes.pop().and_then(|start| Some((start, self.root(start)?)))
        else {
            return;
        };
        let is_plain = |node: &&Typed| match node.kind {
            Kind::Step(member) => {
                member.derived().is_none() && self.model.member_bounds(member).is_required()
            }
            _ => matches!(node.kind, Kind::Lifted(Lifted::Convert)),
        };
        let is_pointless = nodes.is_empty()
            || matches!(summary, Summary::Listing(_)) && nodes.iter().all(is_plain);
        let mut free = FreeNames::default();
        self.find_free_names(chain, start, &mut Vec::new(), &mut free);
        let is_on_this =
            start.operands.first().is_some_and(|it| matches!(it.unconverted().kind, Kind::This));
        if is_pointless
            || free.anything_else
            || free.this && !is_on_this
            || !may_be_end && !matches!(root, Root::All(_))
        {
            return;
        }
        let name = Name::implied("__each".to_owned(), Span::call_site());
        let (variable, ty, place) =
            (Variable { name: name.clone(), is_parameter: false }, start.ty.clone(), start.place);
        let depth = nodes.len();
        let start = (0..depth).fold(&mut *chain, |node, _| {
            let operand = elementwise_operand(node).unwrap_or(0);
            &mut node.operands[operand]
        });
        let start = std::mem::replace(
            start,
            Typed::leaf(Kind::Variable(variable), ty, algebra::ONE, place),
        );
        let kind = Kind::Sequence(Sequence::Incremental(Binder::Whole(name), self.found.len()));
        let term = std::mem::replace(
            chain,
            Typed::leaf(kind, chain.ty.clone(), chain.multiplicity, chain.place),
        );
        chain.operands = vec![start, term];
        self.found.push(IncrementalAggregate {
            member: self.member,
            root,
            summary,
            reads_this: free.this,
        });
    }

    fn root(&self, node: &Typed) -> Option<Root> {
        let is_one_list = node.multiplicity.is_many()
            && node.operands.iter().all(|it| it.multiplicity == algebra::ONE);
        let root = match node.kind {
            Kind::All(ty) => Root::All(ty),
            Kind::Step(Member::End(end)) => Root::End(end),
            Kind::Step(Member::Shortcut(shortcut)) => Root::Shortcut(shortcut),
            Kind::Converse(owner, Member::End(end), _) if owner == self.model[end].owner => {
                Root::End(self.model[end].opposite)
            }
            _ => return None,
        };
        is_one_list.then_some(root)
    }

    /// Adds to `free` what `node` uses, other than within `root`. `bound` has the variables that
    /// the term itself has bound so far.
    fn find_free_names<'e>(
        &self,
        node: &'e Typed,
        root: &Typed,
        bound: &mut Vec<&'e str>,
        free: &mut FreeNames,
    ) {
        if std::ptr::eq(node, root) {
            return;
        }
        free.this |= matches!(node.kind, Kind::This);
        free.anything_else |= escape::is_opaque(node)
            || node.reads().is_some_and(|read| self.is_opaque[read.0])
            || matches!(&node.kind, Kind::Variable(it) if !bound.contains(&&*it.name.text));
        for (index, operand) in node.operands.iter().enumerate() {
            let outer = bound.len();
            bound.extend(
                node.binders(index).into_iter().flat_map(|(it, _)| it.names()).map(|it| &*it.text),
            );
            self.find_free_names(operand, root, bound, free);
            bound.truncate(outer);
        }
    }
}

/// What an accumulator would keep for this aggregate, if it can be maintained. A sum of floats
/// cannot, since it depends on the order of adding.
fn summary(
    aggregate: Aggregate,
    values: &Ty,
    target: Option<&Ty>,
    is_result: bool,
) -> Option<Summary> {
    let ty = match (values, target) {
        (Ty::Rust(None, Hold::Owned), Some(target @ Ty::Primitive(_))) => target,
        _ => values,
    };
    let spelling = |ty: &Ty| {
        ty.declared().and_then(|it| if let Declared::Value(it) = it { Some(it) } else { None })
    };
    match aggregate {
        Aggregate::Count | Aggregate::Conj | Aggregate::Disj => Some(Summary::Totals),
        Aggregate::Sum | Aggregate::Avg => {
            (matches!(ty, Ty::Primitive(_)) && ty.is_integer()).then_some(Summary::Totals)
        }
        Aggregate::Min | Aggregate::Max
            if !ty.is_rust() || is_result && target.is_some_and(Ty::is_rust) =>
        {
            spelling(ty).map(Summary::Extremes)
        }
        Aggregate::Min | Aggregate::Max | Aggregate::Concat => None,
    }
}

/// The position of the operand that has many values, if the node treats each of them by itself.
pub fn elementwise_operand(node: &Typed) -> Option<usize> {
    let many = node.operands.iter().position(|operand| operand.multiplicity.is_many())?;
    // The rewrite evaluates the other operands once for each value, or never if there is none. That
    // is harmless only for constants and stored members of `this`.
    let is_free = |operand: &Typed| {
        let is_stored = |it: &Typed| {
            matches!(
                it.kind,
                Kind::This
                    | Kind::Literal(_)
                    | Kind::Step(Member::Attribute(_) | Member::End(_))
                    | Kind::Lifted(Lifted::Constant(_) | Lifted::Convert)
            )
        };
        !operand.multiplicity.is_many() && operand.nodes().all(is_stored)
    };
    let is_elementwise = match node.kind {
        Kind::Sequence(Sequence::Filter(_) | Sequence::Map(_)) => many == 0,
        Kind::Call { has_receiver, .. } => {
            has_receiver && many == 0 && node.operands[1..].iter().all(is_free)
        }
        Kind::Step(_) | Kind::Converse(..) | Kind::Narrow | Kind::Lifted(_) => node
            .operands
            .iter()
            .enumerate()
            .all(|(index, operand)| index == many || is_free(operand)),
        _ => false,
    };
    is_elementwise.then_some(many)
}
