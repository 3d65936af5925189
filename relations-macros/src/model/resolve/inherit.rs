//! Gives each type the members of its parents, and finds which of them it overrides.

use std::collections::BTreeMap;

use super::Resolver;
use crate::diagnostic::error;
use crate::model::name::NEVER_RAW;
use crate::model::{Member, Model, TypeIx};

impl Resolver<'_> {
    /// Adds the inherited members to a type. This must already have been done for its parents.
    pub(super) fn inherit(&mut self, ty: TypeIx) {
        let model = &self.model;
        let mut order: Vec<&str> = Vec::new();
        let mut by_name: BTreeMap<&str, Vec<Member>> = BTreeMap::new();
        for &member in model[ty].parents.iter().flat_map(|&parent| &model[parent].members) {
            let name = &*model.member_name(member).text;
            let candidates = by_name.entry(name).or_insert_with(|| {
                order.push(name);
                Vec::new()
            });
            // In a diamond, the same member arrives through two parents, of which only one may
            // override it. The override wins.
            if !candidates.iter().any(|&candidate| model.is_or_overrides(candidate, member)) {
                candidates.retain(|&candidate| !model.is_or_overrides(member, candidate));
                candidates.push(member);
            }
        }
        let candidates: Vec<Vec<Member>> =
            order.iter().filter_map(|name| by_name.remove(name)).collect();

        let inherited: Vec<Member> =
            candidates.iter().filter_map(|candidates| self.choose(ty, candidates)).collect();
        let inherited: Vec<Member> = inherited
            .into_iter()
            .filter(|&member| self.model[ty].is_partial || self.define_writers(ty, member))
            .collect();
        self.model[ty].members.splice(0..0, inherited);
        self.refuse_escaped_clash(ty);
        self.model[ty].is_partial |=
            self.model[ty].parents.iter().any(|&parent| self.model[parent].is_partial);
    }

    /// A member called `self` gets the method `self_`, so a type cannot have members of both names.
    fn refuse_escaped_clash(&mut self, ty: TypeIx) {
        for keyword in NEVER_RAW {
            let both =
                [keyword, &format!("{keyword}_")].map(|name| self.model.member_named(ty, name));
            let [Some(first), Some(second)] = both else { continue };
            let dropped = if self.model.member_owner(first) == ty { second } else { first };
            let clash = error(
                &self.model[ty].name,
                format!(
                    "`{}` has both `{keyword}` and `{keyword}_`, whose methods are both `{keyword}_`",
                    self.model[ty].name
                ),
            );
            self.diagnostics.push(clash.help("rename one of them"));
            self.model[ty].members.retain(|&member| member != dropped);
            self.model[ty].is_partial = true;
        }
    }

    /// Chooses which of the parents' members of one name the type inherits. Returns `None` if the
    /// type overrides them with its own.
    fn choose(&mut self, ty: TypeIx, candidates: &[Member]) -> Option<Member> {
        let model = &self.model;
        let (name, ty_name) = (model.member_name(candidates[0]), &model[ty].name);
        let from = |member: Member| &model[model.member_owner(member)].name;
        let stored =
            candidates.iter().copied().find(|candidate| !matches!(candidate, Member::Derived(_)));
        let (problem, shown) = match (model.member_named(ty, &name.text), stored, candidates) {
            (None, _, [only]) => return Some(*only),
            (Some(own), None, _) => {
                let overridden = candidates.iter().filter_map(|candidate| candidate.derived());
                self.model.overrides.extend(overridden.map(|overridden| (own, overridden)));
                return None;
            }
            (Some(own), Some(stored), _) => {
                let message = format!(
                    "`{name}` is defined twice on `{ty_name}`: here, and in `{}`, which it inherits from",
                    from(stored)
                );
                let clash = error(model.member_name(own).span, message);
                (
                    clash.help("only a derived member can be overridden; rename one of them"),
                    vec![stored],
                )
            }
            (None, ..) => {
                let message = format!(
                    "`{ty_name}` inherits two different members `{name}`, from `{}` and from `{}`",
                    from(candidates[0]),
                    from(candidates[1])
                );
                let help = match stored {
                    Some(_) => {
                        "rename one of them, or move it to a parent that both share".to_owned()
                    }
                    None => format!(
                        "rename one of them, or override both by defining `{name}` in `{ty_name}`"
                    ),
                };
                (error(ty_name, message).help(help), candidates[..2].to_vec())
            }
        };
        self.diagnostics.push(problem);
        for member in shown {
            self.diagnostics.push(error(
                model.member_name(member).span,
                format!("`{name}` of `{}` is defined here", from(member)),
            ));
        }
        let text = name.text.clone();
        self.model[ty].is_partial = true;
        let own = self.model.member_named(ty, &text);
        self.model[ty].members.retain(|&member| Some(member) != own);
        if let Some(Member::Derived(own)) = own {
            self.model[own].cached = None;
        }
        stored.or(Some(candidates[0]))
    }
}

impl Model {
    /// Whether `member` is `other` or overrides it, given that they have the same name.
    fn is_or_overrides(&self, member: Member, other: Member) -> bool {
        member == other
            || other.derived().is_some()
                && self.is_a(self.member_owner(member), self.member_owner(other))
    }
}
