//! The errors for Rust syntax that this language lacks, such as `items.any(|x| …)` or `items[0]`.
//! Each says what to write instead.

use proc_macro2::Ident;

use crate::check::types::Scope;
use crate::diagnostic::{Diagnostic, Place, Result, error};
use crate::hir::{Binary, Ty, Typed, algebra};
use crate::model::TypeIx;
use crate::syntax::{Expr, ExprKind, Index, Path, Pattern, Step, Written, is_word_char};

impl Scope<'_> {
    /// Fails if `receiver.path(arguments)` treats a bag as an `Option` or an iterator.
    pub fn refuse_rust_method(
        &self,
        receiver: &Typed,
        path: &Path,
        arguments: &[Expr],
        call: &Expr,
    ) -> Result<()> {
        let (Some(source), name) = (receiver.text(), path.first.to_string()) else { return Ok(()) };
        let is_bag = !receiver.ty.is_rust() || receiver.multiplicity != algebra::ONE;
        let is_plain = matches!(receiver.ty, Ty::Primitive(_) | Ty::Text(_));
        let (problem, instead) = match (name.as_str(), arguments) {
            ("is_none" | "is_some", []) if is_plain => {
                let comparison = if name == "is_none" { "==" } else { ">" };
                let test = self.in_place_of(call, format!("count({source}) {comparison} 0"));
                (
                    format!(
                        "`.{name}()` would be applied to each value, and there is no `Option` here"
                    ),
                    test,
                )
            }
            (_, [lambda @ Expr { kind: ExprKind::Lambda(pattern, body), .. }]) if is_bag => {
                let from = source.receiver();
                let instead = match name.as_str() {
                    "any" | "is_some_and" => self.in_place_of(
                        call,
                        format!("disj({}) <+ false", each(source, pattern, body)),
                    ),
                    "all" | "is_none_or" => self.in_place_of(
                        call,
                        format!("conj({}) <+ true", each(source, pattern, body)),
                    ),
                    "find" => format!("{from}.filter({lambda}).first()"),
                    "flat_map" | "filter_map" | "and_then" => format!("{from}.map({lambda})"),
                    "sort_by_key" => format!("{from}.sort_by({lambda})"),
                    "min_by_key" => format!("{from}.sort_by({lambda}).first()"),
                    "max_by_key" => format!("{from}.sort_by({lambda}).rev().first()"),
                    _ => return Ok(()),
                };
                (format!("an expression has no `.{name}(…)`"), instead)
            }
            _ => return Ok(()),
        };
        Err(error(call.place, problem).help(format!("write `{instead}`")))
    }

    /// Puts `text`, which has an operator, in parentheses, unless `old`, which it replaces, is the
    /// member's whole expression.
    fn in_place_of(&self, old: &Expr, text: String) -> String {
        let is_whole = self.whole.is_some_and(|whole| whole.written.is(&old.written));
        if is_whole { text } else { format!("({text})") }
    }

    /// The error for `source[index]`.
    pub fn indexing(&self, source: &Typed, index: &Index, place: Place) -> Diagnostic {
        let from = source.text().map(Written::receiver).unwrap_or_default();
        let text = &index.text;
        let is_free = |name: &&str| self.whole.is_none_or(|whole| !whole.written.has_word(name));
        let it = ["it", "each", "item"].into_iter().find(is_free).unwrap_or("it_");
        let is_member = |name: &str| {
            let has_it = |&ty: &TypeIx| self.model.member_named(ty, name).is_some();
            source.ty.object_types().iter().any(has_it)
        };
        let condition = with_receiver(text, it, is_member);
        // A Rust block is proposed only where it would compile. A member's name in the index would
        // be unknown there, and a string can be indexed only by a range.
        let is_rust_index = !source.multiplicity.is_many()
            && !text.contains(char::is_alphabetic)
            && (source.ty.is_rust() || matches!(source.ty, Ty::Text(_)) && text.contains(".."));
        let help = match text.parse::<u32>() {
            _ if condition != *text => {
                format!("to keep some of the objects, write `{from}.filter(|{it}| {condition})`")
            }
            Ok(0) if source.multiplicity.is_many() => format!("write `{from}.first()`"),
            Ok(last) if source.multiplicity.is_many() => {
                let count = u64::from(last) + 1;
                let pick = format!("{from}.take({count}).rev().first()");
                format!("write `(if count({from}) > {last} {{ {pick} }})`")
            }
            _ if is_rust_index => format!(
                "index each value in a Rust block, where `this` is the view: \
                 `{from}.map(|{it}| {{ {it}[{text}].to_owned() }})`"
            ),
            _ if !source.multiplicity.is_many() => {
                "index the value in a Rust block, `= { … }`, where `this` is the view".to_owned()
            }
            _ => {
                "keep some of the values with `.filter(|x| …)`, `.first()` or `.take(n)`".to_owned()
            }
        };
        error(place, "brackets are only for a look-up, `Type[member == value]`").help(help)
    }

    /// The error for `a <+ b > c` or `a < b < c`, if that is how `expr` fails to be well typed.
    pub fn regrouping(&mut self, expr: &Expr) -> Option<Diagnostic> {
        let ExprKind::Binary(left, operator, right) = &expr.kind else { return None };
        let (message, instead) = match (compared(left), compared(right)) {
            (_, Some((fallback, comparison, other))) if operator.kind == Binary::Choice => (
                format!(
                    "type error: `<+` binds more loosely than `{comparison}`, so its fallback is a `bool`"
                ),
                format!("({left} <+ {fallback}) {comparison} {other}"),
            ),
            (Some((_, _, middle)), _) if operator.kind.is_comparison() => (
                "type error: comparisons cannot be chained".to_owned(),
                self.in_place_of(
                    expr,
                    format!("{left} && {middle} {} {right}", operator.kind.symbol()),
                ),
            ),
            _ => return None,
        };
        // The guess holds only if each side is well typed by itself, and exactly one is a `bool`.
        let [a, b] = [self.infer(left).ok()?, self.infer(right).ok()?];
        (a.ty.is_bool() != b.ty.is_bool())
            .then(|| error(expr.place, message).help(format!("write `{instead}`")))
    }
}

/// `text` with `receiver.` before each member that starts a path.
fn with_receiver(text: &str, receiver: &str, is_member: impl Fn(&str) -> bool) -> String {
    let (mut result, mut is_quoted) = (String::new(), false);
    for piece in text.split_inclusive(|letter| !is_word_char(letter)) {
        let word = piece.trim_end_matches(|letter| !is_word_char(letter));
        let is_step = result.ends_with(['.', '~', '^', '\'']) && !result.ends_with("..");
        if !is_quoted && !is_step && is_member(word) {
            result.extend([receiver, "."]);
        }
        is_quoted ^= piece.ends_with('"') && !(word.is_empty() && result.ends_with('\\'));
        result.push_str(piece);
    }
    result
}

/// The parts of a comparison that is not in parentheses.
fn compared(expr: &Expr) -> Option<(&Expr, &'static str, &Expr)> {
    let ExprKind::Binary(left, operator, right) = &expr.kind else { return None };
    (operator.kind.is_comparison() && expr.written.is_open())
        .then(|| (&**left, operator.kind.symbol(), &**right))
}

/// The text that applies a lambda to all of `source`. If the lambda only follows a path, or
/// compares one, it is written without `map`, as in `items.price > 0`.
fn each(source: &Written, pattern: &Pattern, body: &Expr) -> String {
    let from = source.receiver();
    let direct = match (pattern, compared(body)) {
        (Pattern::Whole(name), Some((left, symbol, right)))
            if !right.written.has_word(&name.to_string()) =>
        {
            steps_from(name, left).map(|steps| format!("{from}{steps} {symbol} {right}"))
        }
        (Pattern::Whole(name), None) => {
            steps_from(name, body).map(|steps| format!("{from}{steps}"))
        }
        _ => None,
    };
    direct.unwrap_or_else(|| format!("{from}.map(|{pattern}| {body})"))
}

/// `.a.b`, if `path` is `variable.a.b`.
fn steps_from(variable: &Ident, path: &Expr) -> Option<String> {
    match &path.kind {
        ExprKind::Name(name) if name.is_word && name.first == *variable => Some(String::new()),
        ExprKind::Step(source, Step::Member(name)) => {
            Some(format!("{}.{name}", steps_from(variable, source)?))
        }
        _ => None,
    }
}
