//! Prints expressions. The text is shown in the generated docs, and errors build the code that they
//! propose out of it.

use std::fmt;
use std::rc::Rc;

use proc_macro2::Ident;

use super::{
    Binary, CONDITIONAL_PRECEDENCE, Expr, ExprKind, Literal, Pattern, Step, Unary, is_word_char,
    text_of,
};

/// The precedences of the forms that bind more tightly than any binary operator.
const CAST: u8 = 12;
const PREFIX: u8 = 13;
const POSTFIX: u8 = 14;

/// An expression as the user wrote it, apart from spacing.
#[derive(Clone)]
pub struct Written {
    text: Rc<str>,
    /// How tightly it binds, on the scale of [`Binary::ALL`](super::Binary::ALL).
    precedence: u8,
}

impl Written {
    pub(super) fn of(kind: &ExprKind) -> Self {
        let (precedence, text) = match kind {
            ExprKind::Binary(left, operator, right) => {
                (operator.kind.precedence(), format!("{left} {} {right}", operator.kind.symbol()))
            }
            ExprKind::Conditional(parts) => {
                let [condition, a, b] = [0, 1, 2].map(|part| {
                    parts[part].written.at_least(CONDITIONAL_PRECEDENCE + u8::from(part == 0))
                });
                (CONDITIONAL_PRECEDENCE, format!("{condition} ? {a} : {b}"))
            }
            ExprKind::Let(pattern, parts) => {
                (0, format!("let {pattern} = {}; {}", parts[0], parts[1]))
            }
            ExprKind::Cast(value, ty) => (CAST, format!("{value} as {}", text_of(&ty.tokens))),
            ExprKind::Unary(operator, value) => {
                let sign = match operator.kind {
                    Unary::Not => '!',
                    Unary::Negate => '-',
                    Unary::Borrow => '&',
                };
                (PREFIX, format!("{sign}{value}"))
            }
            ExprKind::Literal(Literal::Number { digits, suffix, .. }) => (
                if digits.starts_with('-') { PREFIX } else { POSTFIX },
                format!("{digits}{suffix}"),
            ),
            _ => (POSTFIX, operand(kind)),
        };
        Self { text: text.into(), precedence }
    }

    pub(super) fn parenthesised(&self) -> Self {
        Self { text: format!("({self})").into(), precedence: POSTFIX }
    }

    /// Another text for the same expression, such as `if c { a } else { b }` for `c ? a : b`.
    pub(super) fn spelled(&self, text: &str) -> Self {
        Self { text: text.into(), precedence: self.precedence }
    }

    /// The text, in parentheses if it binds less tightly than `precedence`.
    pub fn at_least(&self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({self})") } else { self.to_string() }
    }

    /// The text, in parentheses if a dot could not otherwise follow it.
    pub fn receiver(&self) -> String {
        self.at_least(POSTFIX)
    }

    /// Whether it has an operator outside any parentheses.
    pub fn is_open(&self) -> bool {
        self.precedence < POSTFIX
    }

    /// Whether both are the same occurrence in the source, and not just equal texts.
    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.text, &other.text)
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.text.split(|letter| !is_word_char(letter)).any(|it| it == word)
    }
}

/// The text of a form that binds as tightly as a dot.
fn operand(kind: &ExprKind) -> String {
    match kind {
        ExprKind::This => "this".to_owned(),
        ExprKind::None => "none".to_owned(),
        ExprKind::Literal(Literal::Bool(word)) => word.to_string(),
        ExprKind::Literal(Literal::Char(token) | Literal::Text(token)) => token.to_string(),
        ExprKind::Name(path) => path.to_string(),
        ExprKind::Call(path, arguments) => format!("{path}({})", joined(arguments)),
        ExprKind::Step(source, step) => format!("{source}.{step}"),
        ExprKind::Closure { source, step, is_reflexive } => {
            format!("{source}.{}{step}", if *is_reflexive { '*' } else { '^' })
        }
        ExprKind::Position(source, position, _) => format!("{source}.{position}"),
        ExprKind::Tuple(parts) => {
            let part = |(name, part): &(Option<_>, Expr)| {
                name.as_ref().map_or(part.to_string(), |name| format!("{name}: {part}"))
            };
            format!("({})", joined(parts.iter().map(part)))
        }
        ExprKind::Range { bounds, is_inclusive } => {
            format!("({}..{}{})", bounds[0], if *is_inclusive { "=" } else { "" }, bounds[1])
        }
        ExprKind::Lambda(pattern, body) => format!("|{pattern}| {body}"),
        ExprKind::TwoPartLambda([first, second], body) => format!("|{first}, {second}| {body}"),
        ExprKind::Method(receiver, name, arguments) => {
            format!("{receiver}.{name}({})", joined(arguments))
        }
        ExprKind::Lookup { ty, member, value } => format!("{ty}[{member} == {value}]"),
        ExprKind::Between { ty, member, limits } => {
            format!("{ty}[{}]", spell_limits(member, limits))
        }
        ExprKind::Index(source, index) => format!("{source}[{}]", index.text),
        ExprKind::Block(block) => block.to_string(),
        ExprKind::Literal(Literal::Number { .. })
        | ExprKind::Unary(..)
        | ExprKind::Binary(..)
        | ExprKind::Cast(..)
        | ExprKind::Let(..)
        | ExprKind::Conditional(_) => Written::of(kind).receiver(),
    }
}

/// The text between the brackets of `T[member < e]`.
pub fn spell_limits(member: &Ident, limits: &[(Binary, Expr)]) -> String {
    let tests =
        limits.iter().map(|(operator, limit)| format!("{member} {} {limit}", operator.symbol()));
    tests.collect::<Vec<_>>().join(" && ")
}

fn joined(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written.fmt(f)
    }
}

impl fmt::Display for super::Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tight = [" ::", ":: ", "< ", " >"];
        f.write_str(
            &tight.iter().fold(text_of(&self.tokens), |text, gap| text.replace(gap, gap.trim())),
        )
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Member(name) => name.fmt(f),
            Self::Converse { ty: None, name } => write!(f, "~{name}"),
            Self::Converse { ty: Some(ty), name } => write!(f, "~{ty}::{name}"),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(name) => name.fmt(f),
            Self::Parts(names, _) => write!(f, "({})", joined(names)),
        }
    }
}
