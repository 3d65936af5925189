//! Refuses `lines.price * lines.quantity`, which multiplies every price by every quantity, and not
//! each price by its own.
//!
//! The *origins* of a bag are the first to-many steps that its values have come through. Each is
//! named by its path, so both operands above have the origin `this.lines`. An operation is refused
//! if two of its operands share an origin. A variable is a new origin, which gives users a way to
//! ask for all pairs.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Diagnostics, error};
use crate::graph;
use crate::hir::{Kind, Lifted, Sequence, Typed, read_members};
use crate::model::{Member, Model};
use crate::syntax::is_word_char;

/// The most origins that are kept for one member. Their number could otherwise double with each
/// member in a chain.
const MAX_ORIGINS: usize = 64;

type Origins = BTreeSet<String>;

struct Finder<'a> {
    model: &'a Model,
    /// For each derived member, its origins that start at `this`, without that word.
    of_members: Vec<Origins>,
}

pub fn check(model: &Model, bodies: &[Option<Typed>], diagnostics: &mut Diagnostics) {
    let mut finder = Finder { model, of_members: vec![Origins::new(); bodies.len()] };
    for member in graph::components(&read_members(bodies)).into_iter().flatten() {
        let origins = bodies[member].iter().flat_map(|body| finder.origins(body));
        let own = origins.filter_map(|it| Some(format!(".{}", it.strip_prefix("this.")?)));
        finder.of_members[member] = own.take(MAX_ORIGINS).collect();
    }
    let mut pending: Vec<&Typed> = bodies.iter().flatten().rev().collect();
    while let Some(node) = pending.pop() {
        let bags = if is_applied_to_each(node) { combined_bags(node) } else { Vec::new() };
        match finder.sharing(&bags) {
            Some(sharing) => diagnostics.push(finder.every_pair(node, &sharing)),
            None => pending.extend(node.operands.iter().rev()),
        }
    }
}

/// Whether the node is an operator or a call that takes every combination of its operands' values.
fn is_applied_to_each(node: &Typed) -> bool {
    matches!(&node.kind, Kind::Lifted(operation) if !matches!(operation, Lifted::Tuple))
}

/// The many-valued operands of such a node, and of those within it.
fn combined_bags(node: &Typed) -> Vec<&Typed> {
    let (mut pending, mut bags) = (vec![node], Vec::new());
    while let Some(node) = pending.pop() {
        match node.multiplicity.is_many() {
            true if is_applied_to_each(node) => pending.extend(node.operands.iter().rev()),
            true => bags.push(node),
            false => {}
        }
    }
    bags
}

impl Finder<'_> {
    /// The path that names a node. It is the same for `lines` and `this.lines`.
    fn path(&self, node: &Typed) -> String {
        let node = node.unconverted();
        match (&node.kind, node.operands.first()) {
            (Kind::This | Kind::Lifted(Lifted::Downcast), _) => "this".to_owned(),
            (Kind::Variable(variable), _) => variable.name.text.clone(),
            (&Kind::Step(member), Some(source)) => {
                format!("{}.{}", self.path(source), self.model.member_name(member))
            }
            (&Kind::Converse(owner, member, _), Some(source)) => {
                let name = self.model.member_name(member);
                format!("{}.~{}::{name}", self.path(source), self.model[owner].name)
            }
            _ => node.text().map_or_else(|| format!("{node:p}"), |text| text.receiver()),
        }
    }

    fn origins(&self, node: &Typed) -> Origins {
        let sources = match &node.kind {
            _ if !node.multiplicity.is_many() => return Origins::new(),
            Kind::Lifted(Lifted::Range { .. }) => return Origins::new(),
            Kind::Sequence(Sequence::GroupBy(_)) => &[],
            Kind::Let(_) => &node.operands[1..],
            Kind::Sequence(_) | Kind::Closure(_) | Kind::Call { has_receiver: true, .. } => {
                &node.operands[..1]
            }
            Kind::Call { .. } => &[],
            _ => &node.operands[..],
        };
        let mut origins: Origins = sources.iter().flat_map(|it| self.origins(it)).collect();
        let is_first = sources.iter().all(|it| !it.multiplicity.is_many());
        if is_first && !matches!(node.kind, Kind::Concat) {
            origins.insert(self.path(node));
        }
        match node.kind {
            Kind::Step(Member::Derived(member))
            | Kind::Call { callee: member, has_receiver: true }
                if is_first =>
            {
                let source = self.path(&node.operands[0]);
                origins.extend(self.of_members[member.0].iter().map(|rest| source.clone() + rest));
            }
            // A shortcut goes through the instances of its relation.
            Kind::Step(Member::Shortcut(shortcut)) if is_first => {
                let instances = self.model.member_name(Member::End(self.model[shortcut].inverse));
                origins.insert(format!("{}.{instances}", self.path(&node.operands[0])));
            }
            _ => {}
        }
        origins
    }

    /// The first two or more of `bags` that have an origin in common.
    fn sharing<'t>(&self, bags: &[&'t Typed]) -> Option<Vec<&'t Typed>> {
        if bags.len() < 2 {
            return None;
        }
        let origins: Vec<Origins> = bags.iter().map(|bag| self.origins(bag)).collect();
        origins.iter().flatten().find_map(|origin| {
            let having = bags.iter().zip(&origins).filter(|(_, own)| own.contains(origin));
            Some(having.map(|(&bag, _)| bag).collect::<Vec<_>>()).filter(|it| it.len() > 1)
        })
    }

    /// For each bag, the node of the last step that all the bags have in common. Returns `None`
    /// unless each bag continues from there one value at a time, so that a `map` can replace it.
    fn shared_steps<'t>(&self, bags: &[&'t Typed]) -> Option<Vec<&'t Typed>> {
        let steps = |bag: &'t Typed| {
            std::iter::successors(Some(bag), |node| match node.kind {
                Kind::Step(_)
                | Kind::Narrow
                | Kind::Lifted(Lifted::Convert)
                | Kind::Call { has_receiver: true, .. } => {
                    node.operands.first().filter(|it| it.multiplicity.is_many())
                }
                _ => None,
            })
        };
        steps(bags[0]).find_map(|step| {
            let path = self.path(step);
            bags.iter().map(|bag| steps(bag).find(|other| self.path(other) == path)).collect()
        })
    }

    /// The error for a node that combines `bags`, which share an origin.
    fn every_pair(&self, node: &Typed, bags: &[&Typed]) -> Diagnostic {
        let text = |node: &Typed| rewritten(node, &[]);
        let is_free = |name: &String| node.text().is_none_or(|text| !text.has_word(name));
        let names = |word: &'static str| {
            let numbered = (2..).map(move |number| format!("{word}{number}"));
            std::iter::once(word.to_owned()).chain(numbered).filter(is_free)
        };
        let others: Vec<_> = bags[1..].iter().copied().zip(names("others")).collect();
        let bindings: String =
            others.iter().map(|(bag, name)| format!("let {name} = {}; ", text(bag))).collect();
        let help = match self.shared_steps(bags).zip(names("it").next()) {
            Some((steps, item)) => {
                let source = steps[0].text().map_or("…".to_owned(), |text| text.receiver());
                let items: Vec<_> = steps.into_iter().map(|step| (step, item.clone())).collect();
                format!(
                    "to take them item by item, write `{source}.map(|{item}| {})`",
                    rewritten(node, &items)
                )
            }
            None => "to take them item by item, work both out within one `map`".to_owned(),
        };
        let message = format!(
            "this combines every value of `{}` with every value of `{}`, although both come from the same items",
            text(bags[0]),
            text(bags[1])
        );
        error(node.place, message)
            .note(format!(
                "if every pair is meant, say so: `({bindings}{})`",
                rewritten(node, &others)
            ))
            .help(help)
    }
}

/// The text of `node`, with a name in place of some nodes within it.
fn rewritten(node: &Typed, names: &[(&Typed, String)]) -> String {
    if let Some((_, name)) = names.iter().find(|(named, _)| std::ptr::eq(*named, node)) {
        return name.clone();
    }
    let Some(whole) = node.text().map(ToString::to_string) else { return "…".to_owned() };
    let (mut done, mut rest) = (String::new(), &whole[..]);
    for operand in &node.operands {
        let Some(old) = operand.text().map(ToString::to_string) else { continue };
        // The same letters may be a part of another name.
        let stands_alone = |&(at, _): &(usize, &str)| {
            !rest[..at].ends_with(is_word_char) && !rest[at + old.len()..].starts_with(is_word_char)
        };
        if let Some((at, _)) = rest.match_indices(&old).find(stands_alone) {
            done = done + &rest[..at] + &rewritten(operand, names);
            rest = &rest[at + old.len()..];
        }
    }
    done + rest
}
