//! Escape analysis: finds where an expression passes an object to Rust code.
//!
//! Rust code can read any member of an object that it is given, and the macro cannot see which. In
//! `score(this) + round(price)`, an object *escapes* to `score`, but none to `round`. A cached
//! member with such an expression must list what is read.
//!
//! To be safe, every operation on single values counts as Rust code unless it is listed here as
//! harmless. The analysis relies on Rust code having no other access to the model, so that it can
//! return an object only if it was given one.

use proc_macro2::{TokenStream, TokenTree};

use super::{Binary, Kind, Lifted, Ty, Typed};
use crate::model::Name;
use crate::syntax::{is_punct, is_word_char, token_lists, unraw};

/// Whether values of this type are objects, or products that contain some.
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
        // `.id()` is always the view's own method, since an inherent method wins over a trait's. It
        // reads nothing that can change.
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

/// Whether some of the objects that the node gives are returned by Rust code.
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

/// The code of the node, if it is a Rust block.
pub fn block(node: &Typed) -> Option<TokenStream> {
    match &node.kind {
        Kind::Body(block) | Kind::Lifted(Lifted::Block(block)) => Some(block.stream()),
        _ => None,
    }
}

/// Whether Rust code may use a variable, perhaps inside a format string.
pub fn mentions(code: TokenStream, variable: &Name) -> bool {
    let name = unraw(&variable.variable());
    let is_dot = |token: &&TokenTree| is_punct(token, '.');
    token_lists(code).any(|list| {
        list.iter().enumerate().any(|(index, token)| match token {
            // After one dot it is a field or a method; two make a range.
            TokenTree::Ident(word) => unraw(word) == name && list[..index].iter().rev().take_while(is_dot).count() != 1,
            TokenTree::Literal(literal) => matches!(syn::Lit::new(literal.clone()), syn::Lit::Str(text) if formats(&text.value(), &name)),
            _ => false,
        })
    })
}

/// Whether a format string has an argument `{name}`.
fn formats(text: &str, name: &str) -> bool {
    let mut arguments =
        text.split('{').skip(1).filter_map(|rest| rest.trim_start().strip_prefix(name));
    arguments.any(|rest| !rest.starts_with(is_word_char))
}

/// Whether `inner` shadows `outer` in Rust code. Equal names do not if one comes from a
/// `macro_rules!` and the other from its caller. Only the `Debug` output of a span shows that
/// hygiene.
pub fn shadows(inner: &Name, outer: &Name) -> bool {
    inner.text == outer.text
        && format!("{:?}", inner.span.resolved_at(outer.span)) == format!("{:?}", inner.span)
}
