//! Where an object leaves the language for Rust code, which can read anything of it unseen.
//!
//! An operation is taken to hand its objects over unless it is listed here as harmless. What Rust
//! code gives needs no watching: it can hold a view only if one went in.

use proc_macro2::{TokenStream, TokenTree};

use super::{Binary, Kind, Lifted, Ty, Typed};
use crate::model::Name;
use crate::syntax::{is_word_char, unraw};

pub fn holds_objects(ty: &Ty) -> bool {
    ty.is_object()
        || matches!(ty, Ty::Tuple(parts) if parts.iter().any(|(_, ty)| holds_objects(ty)))
}

/// Whether Rust code receives an object from one of the node's operands.
pub fn takes_objects(node: &Typed) -> bool {
    let Kind::Lifted(operation) = &node.kind else { return false };
    let is_harmless = match (operation, &node.operands[..]) {
        (Lifted::Tuple | Lifted::Part(_) | Lifted::Downcast | Lifted::HasType(_), _) => true,
        (Lifted::Convert, [value]) => !crosses(&value.ty, &node.ty),
        (Lifted::Binary(operator), [a, b]) => {
            matches!(operator.kind, Binary::Equal | Binary::NotEqual)
                && !crosses(&a.ty, &b.ty)
                && !crosses(&b.ty, &a.ty)
        }
        // The view's own method, which wins over any other of that name. An id never changes.
        (Lifted::Method(name, _), [receiver]) => {
            receiver.ty.is_object() && name.to_string() == "id"
        }
        _ => false,
    };
    !is_harmless && node.operands.iter().any(|operand| holds_objects(&operand.ty))
}

/// Whether the node is Rust code that may read what the macro cannot see.
pub fn is_opaque(node: &Typed) -> bool {
    takes_objects(node) || block(node).is_some()
}

/// Whether some of the node's objects come out of Rust code.
pub fn gives_objects(node: &Typed) -> bool {
    match (&node.kind, &node.operands[..]) {
        (Kind::Body(_), _) => holds_objects(&node.ty),
        (Kind::Lifted(Lifted::Convert), [value]) => crosses(&node.ty, &value.ty),
        _ => false,
    }
}

/// Whether `ours` has an object where `theirs` has a Rust value.
fn crosses(ours: &Ty, theirs: &Ty) -> bool {
    match (ours, theirs) {
        (Ty::Tuple(ours), Ty::Tuple(theirs)) => {
            ours.iter().zip(theirs).any(|((_, ours), (_, theirs))| crosses(ours, theirs))
        }
        _ => holds_objects(ours) && theirs.is_rust(),
    }
}

/// The code of a Rust block.
pub fn block(node: &Typed) -> Option<TokenStream> {
    match &node.kind {
        Kind::Body(block) | Kind::Lifted(Lifted::Block(block)) => Some(block.stream()),
        _ => None,
    }
}

/// Whether Rust code may use a variable, perhaps inside a format string.
pub fn mentions(code: TokenStream, variable: &Name) -> bool {
    let (name, mut pending) = (unraw(&variable.variable()), vec![code]);
    while let Some(stream) = pending.pop() {
        let mut dots = 0;
        for token in stream {
            let is_it = match &token {
                TokenTree::Group(group) => {
                    pending.push(group.stream());
                    false
                }
                // After one dot it is a field or a method; two make a range.
                TokenTree::Ident(word) => dots != 1 && unraw(word) == name,
                TokenTree::Literal(literal) => match syn::Lit::new(literal.clone()) {
                    syn::Lit::Str(text) => formats(&text.value(), &name),
                    _ => false,
                },
                TokenTree::Punct(_) => false,
            };
            if is_it {
                return true;
            }
            dots = if matches!(token, TokenTree::Punct(it) if it.as_char() == '.') {
                dots + 1
            } else {
                0
            };
        }
    }
    false
}

fn formats(text: &str, name: &str) -> bool {
    let mut arguments =
        text.split('{').skip(1).filter_map(|rest| rest.trim_start().strip_prefix(name));
    arguments.any(|rest| !rest.starts_with(is_word_char))
}

/// Whether Rust takes two variables for one name. Those of a `macro_rules!` and of its caller are
/// apart, and a span shows whose it is only when it is printed.
pub fn shadows(inner: &Name, outer: &Name) -> bool {
    inner.text == outer.text
        && format!("{:?}", inner.span.resolved_at(outer.span)) == format!("{:?}", inner.span)
}
