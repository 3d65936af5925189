//! Explains why an expression does not fit its declaration: what was expected and what was given,
//! the step that caused it, and how to fix it.
//!
//! For a wrong multiplicity, it walks down the tree to where the problem arises. In
//! `avg(enrollments.grade)` declared as `i64`, that is `enrollments`, so the help says "`avg` has
//! no value when `enrollments` is empty".

use crate::check::suggestions;
use crate::check::types::Scope;
use crate::diagnostic::{Diagnostic, error, nearest};
use crate::hir::{Aggregate, Binary, Hold, Kind, Lifted, Operator, Sequence, Ty, Typed, algebra};
use crate::model::{Name, Signature};
use crate::multiplicity::Multiplicity;

/// Where the declaration that a value must fit is written, which decides what the help can propose
/// to change.
#[derive(Clone, Copy)]
pub enum Site<'a> {
    Declaration,
    Invariant,
    Argument(&'a Name),
    /// A condition, a key or a count, whose type the language fixes.
    Operand,
}

/// How a value can fail to fit a multiplicity.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Miss {
    TooFew,
    TooMany,
}

impl Miss {
    fn is_possible(self, multiplicity: Multiplicity) -> bool {
        match self {
            Self::TooFew => !multiplicity.is_required(),
            Self::TooMany => multiplicity.is_many(),
        }
    }

    /// The nodes that pass the problem on, from the one where it arises up to `value`.
    fn chain(self, value: &Typed) -> Vec<&Typed> {
        let mut chain = vec![value];
        while let Some(operand) = self.culprit(chain[chain.len() - 1]) {
            chain.push(operand);
        }
        chain.reverse();
        chain
    }

    /// The operand that `value` has the problem from, or `None` if it arises in `value` itself.
    fn culprit(self, value: &Typed) -> Option<&Typed> {
        let passed_on = match (&value.kind, self) {
            (Kind::Choice, Self::TooFew) | (Kind::Let(_), _) => &value.operands[1..],
            (Kind::Between { .. }, _) => &[],
            // These can be empty whatever their operands give, so the problem arises here.
            (Kind::Sequence(Sequence::Filter(_)), Self::TooFew) => &[],
            (Kind::Set(operator), Self::TooFew)
                if matches!(operator.kind, Binary::Intersection | Binary::Subtract) =>
            {
                &[]
            }
            (
                Kind::Sequence(Sequence::Map(_) | Sequence::GroupBy(_))
                | Kind::Set(Operator { kind: Binary::Union, .. }),
                _,
            ) => &value.operands[..],
            (Kind::Sequence(_) | Kind::Set(_) | Kind::Closure(_), _) => &value.operands[..1],
            // An argument is passed whole, so only a method's receiver counts.
            (Kind::Call { has_receiver, .. }, _) => &value.operands[..usize::from(*has_receiver)],
            _ => &value.operands[..],
        };
        passed_on.iter().find(|operand| self.is_possible(operand.multiplicity))
    }
}

impl Scope<'_> {
    pub fn expected(&self, expected: &str, given: &Typed) -> Diagnostic {
        error(
            given.place,
            format!("type error: {expected} expected, {} given", given.ty.describe(self.model)),
        )
    }

    pub fn type_mismatch(&self, value: &Typed, declared: &Signature, site: Site<'_>) -> Diagnostic {
        let expected = Ty::of(&declared.ty, Hold::Owned);
        let convert = match (&value.ty, &expected) {
            (_, Ty::Primitive(name)) if value.ty.is_number() && expected.is_number() => {
                Some(format!("convert with `as {name}`"))
            }
            (Ty::Object(_), Ty::Primitive("bool")) => {
                Some("test whether there is one with `count(…) > 0`".to_owned())
            }
            (Ty::Object(given), Ty::Object(wanted)) if self.model.overlap(*given, *wanted) => {
                Some(format!("keep those of that type with `as {}`", self.model[*wanted].name))
            }
            (Ty::Object(_), _) => Some("navigate on to a member of that type".to_owned()),
            (_, Ty::Primitive("bool")) => Some("compare it with a value".to_owned()),
            (_, Ty::Text(_)) => Some("convert with `.to_string()`".to_owned()),
            _ => None,
        };
        let redeclare = value
            .ty
            .declared()
            .and_then(|ty| site.redeclare(&self.model.spell(&ty, declared.multiplicity)));
        let fixes: Vec<String> = redeclare.into_iter().chain(convert).collect();
        self.expected(&expected.describe(self.model), value).help(fixes.join(" or "))
    }

    pub fn multiplicity_mismatch(
        &self,
        value: &Typed,
        declared: &Signature,
        site: Site<'_>,
    ) -> Diagnostic {
        let (expected, given) = (declared.multiplicity, value.multiplicity);
        let too_many = given.is_many() && !expected.is_many();
        let miss = if too_many { Miss::TooMany } else { Miss::TooFew };
        let chain = miss.chain(value);
        let cause = self.cause(&chain, miss);

        let wider = Multiplicity::new(
            given.is_required() && expected.is_required(),
            given.is_many() || expected.is_many(),
        );
        let redeclare = site.redeclare(&self.model.spell(&declared.ty, wider));
        let ty = Ty::of(&declared.ty, Hold::Owned);
        let rewrite = match miss {
            Miss::TooFew => suggestions::fallback(value, &ty),
            Miss::TooMany => suggestions::reduction(&ty, expected, given),
        };
        let fixes: Vec<String> = redeclare.into_iter().chain([rewrite]).collect();

        let [expected, given] = [expected, given].map(algebra::describe);
        let help = suggestions::for_rust_method(&chain, &ty)
            .unwrap_or(format!("{cause}; {}", fixes.join(" or ")));
        let mismatch =
            error(value.place, format!("multiplicity error: {expected} expected, {given} given"))
                .help(help);
        let passes = (matches!(site, Site::Invariant) && !value.multiplicity.is_required())
            .then(|| "an invariant that has no value holds".to_owned());
        self.notes(&chain).into_iter().chain(passes).fold(mismatch, Diagnostic::note)
    }

    /// Says in words how there can be too few or too many values.
    fn cause(&self, chain: &[&Typed], miss: Miss) -> String {
        let (origin, name) = (chain[0], self.step_name(chain[0]));
        if miss == Miss::TooMany {
            return match &origin.kind {
                Kind::Concat => "`++` gives the values of both its sides".to_owned(),
                Kind::Converse(ty, member, _) => {
                    format!(
                        "several objects of `{}` can have the same `{}`",
                        self.model[*ty].name,
                        self.model.member_name(*member)
                    )
                }
                _ => format!("{name} can have many values"),
            };
        }
        let event = match &origin.kind {
            Kind::None if chain.len() == 1 => return "`none` has no value".to_owned(),
            Kind::None if matches!(chain[1].kind, Kind::Conditional) => {
                "the branch without one is taken".to_owned()
            }
            Kind::Sequence(Sequence::Filter(_)) => "nothing passes `filter`".to_owned(),
            Kind::Sequence(_) | Kind::Set(_) => format!("{name} leaves nothing"),
            Kind::All(_) => format!("there is no {name}"),
            Kind::Narrow => format!("no object is a {}", origin.ty.describe(self.model)),
            Kind::None => "it comes to `none`".to_owned(),
            Kind::Lifted(Lifted::PartialDivision(_)) => format!("the divisor of {name} is zero"),
            Kind::Converse(ty, member, _) => {
                format!(
                    "no `{}` has that `{}`",
                    self.model[*ty].name,
                    self.model.member_name(*member)
                )
            }
            _ if origin.multiplicity.is_many() && self.own_multiplicity(origin).is_many() => {
                format!("{name} is empty")
            }
            _ => format!("{name} is absent"),
        };
        match chain
            .iter()
            .rfind(|node| matches!(node.kind, Kind::Aggregate(_) | Kind::Sequence(Sequence::First)))
        {
            Some(aggregate) => format!("{} has no value when {event}", self.step_name(aggregate)),
            None => format!("there is no value when {event}"),
        }
    }

    /// The notes on how the multiplicity changes along the chain, and on misspelt aggregates.
    fn notes(&self, chain: &[&Typed]) -> Vec<String> {
        let mut notes = Vec::new();
        let changes = chain
            .windows(2)
            .filter(|pair| pair[0].multiplicity != pair[1].multiplicity)
            .map(|pair| pair[1]);
        let steps: Vec<String> = changes
            .map(|node| {
                format!("{} makes it `{}`", self.step_name(node), node.multiplicity.symbol())
            })
            .collect();
        let origin = match chain[0].kind {
            Kind::Step(member) => Some(format!("`{}`", self.model.declaration_here(member))),
            Kind::Call { callee, .. } => {
                Some(format!("`{}`", self.model.derived_declaration(callee)))
            }
            _ => None,
        };
        if let Some(origin) = origin {
            let first = format!("{origin} makes the path `{}`", chain[0].multiplicity.symbol());
            notes.push([first].into_iter().chain(steps).collect::<Vec<_>>().join(", then "));
        }
        for node in chain {
            if let Kind::Lifted(Lifted::Function(name, _)) = &node.kind
                && let Some(meant) = nearest(&name.to_string(), Aggregate::ALL.map(Aggregate::name))
            {
                notes.push(format!("`{name}` is taken as a Rust function, applied to each value; did you mean `{meant}`?"));
            }
        }
        notes
    }

    /// The multiplicity of a step by itself.
    fn own_multiplicity(&self, node: &Typed) -> Multiplicity {
        match node.kind {
            Kind::Step(member) => self.model.member_bounds(member).multiplicity(),
            Kind::Call { callee, .. } => self.model[callee]
                .result
                .as_ref()
                .map_or(node.multiplicity, |result| result.multiplicity),
            _ => node.multiplicity,
        }
    }

    fn step_name(&self, node: &Typed) -> String {
        let name = match &node.kind {
            Kind::Step(member) => self.model.member_name(*member).to_string(),
            Kind::Call { callee, .. } => self.model[*callee].name.to_string(),
            Kind::Variable(variable) => variable.name.to_string(),
            Kind::All(ty) => self.model[*ty].name.to_string(),
            Kind::Set(operator) => operator.kind.symbol().to_owned(),
            Kind::Sequence(method) => method.name().to_owned(),
            Kind::Closure(_) => return "the closure".to_owned(),
            Kind::Lifted(Lifted::Range { .. }) => return "the range".to_owned(),
            Kind::Converse(ty, ..) | Kind::Between { owner: ty, .. } => {
                format!("{}[…]", self.model[*ty].name)
            }
            Kind::Aggregate(aggregate) => aggregate.name().to_owned(),
            Kind::Narrow => "as".to_owned(),
            Kind::Let(_) => "let".to_owned(),
            Kind::Choice => "<+".to_owned(),
            Kind::Concat => "++".to_owned(),
            Kind::Lifted(Lifted::Binary(operator) | Lifted::PartialDivision(operator)) => {
                operator.kind.symbol().to_owned()
            }
            Kind::Lifted(Lifted::Function(name, _) | Lifted::Method(name, _)) => name.to_string(),
            Kind::Conditional => return "the conditional".to_owned(),
            _ => return "this".to_owned(),
        };
        format!("`{name}`")
    }
}

impl Site<'_> {
    fn redeclare(self, signature: &str) -> Option<String> {
        match self {
            Self::Declaration | Self::Invariant => Some(format!("declare `{signature}`")),
            Self::Argument(name) => Some(format!("declare the parameter `{name}: {signature}`")),
            Self::Operand => None,
        }
    }
}
