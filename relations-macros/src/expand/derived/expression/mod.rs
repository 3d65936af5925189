//! Typed expressions to plain Rust: a value for `!`, an `Option` for `?`, a lazy iterator otherwise.
//!
//! `sum(lines.price)` becomes about `sum(__this.lines().map(move |__item| __item.price()))`.
//!
//! The code of an expression names only `__this`, `__model`, `__memo` and the user's variables. All
//! are `Copy`, so the code can be placed in any `move` closure. No piece of code is written out
//! twice, or the expansion could grow exponentially.

mod bags;
mod between;
mod bindings;
mod code;
mod groups;
mod incremental;
mod navigation;
mod products;
mod scalars;
mod sets;

use proc_macro2::{Group, Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use crate::diagnostic::Place;
use crate::expand::common::{Context, types};
use crate::hir::{Hold, Kind, Ty, Typed};
use crate::incremental::Dependencies;
use crate::model::DerivedIx;
use crate::multiplicity::Multiplicity;
pub use code::Code;

/// Expands the body of one derived member.
pub struct Emitter<'a> {
    pub cx: &'a Context<'a>,
    /// The member's name, for the message if it overflows.
    pub member: String,
    /// The member's whole expression, or `None` if the member is declared `!`.
    pub body: Option<&'a Typed>,
    /// By derived member: the [`Code::depth`] of its result, if it has been expanded.
    pub depths: &'a [usize],
    /// The plan of the model's caches, which has its incremental aggregates.
    pub dependencies: &'a Dependencies,
    /// The fused aggregates of the enclosing `group_by`, whose values are in `__totals`.
    pub fused: &'a [&'a Typed],
    /// The members that share a `__memo` with this one.
    pub recursive: &'a [DerivedIx],
}

impl Emitter<'_> {
    pub fn emit(&self, value: &Typed) -> Code {
        let operands = &value.operands[..];
        let code = match &value.kind {
            Kind::This => Code::one(quote!(__this)),
            Kind::All(ty) => {
                let id = self.cx.model[*ty].id_name();
                Code::new(quote!(__rt::all::<#id>(__model)), Multiplicity::Many)
            }
            Kind::Set(operator) => self.set_operation(*operator, value),
            Kind::Sequence(method) => self.sequence(method, value),
            Kind::Closure(binder) => self.closure(binder, operands),
            Kind::Variable(variable) => {
                let name = variable.name.variable();
                let tokens = if value.multiplicity.is_many() {
                    quote!(__rt::copied(#name))
                } else {
                    quote!(#name)
                };
                Code::new(tokens, value.multiplicity)
            }
            Kind::Literal(literal) => Code::one(scalars::literal(literal, &value.ty, value.place)),
            Kind::None => {
                let ty = self.item_type(&value.ty);
                Code::new(quote!(__rt::None::<#ty>), Multiplicity::Optional)
            }
            Kind::Step(member) => self.step(&operands[0], *member),
            Kind::Converse(owner, member, ty) => self.converse(&operands[0], *owner, *member, ty),
            Kind::Between { owner, member, member_ty, tests } => {
                self.between((*owner, *member, member_ty), tests, operands)
            }
            Kind::Let(binder) => self.binding(binder, operands),
            Kind::Call { callee, has_receiver } => self.call(value, *callee, *has_receiver),
            Kind::Narrow => self.narrow(self.emit(&operands[0]), &operands[0].ty, &value.ty),
            Kind::Conditional => self.conditional(operands),
            Kind::Choice => self.choice(operands),
            Kind::Concat => self.concat(operands),
            Kind::Aggregate(aggregate) => self
                .fused(value, *aggregate)
                .or_else(|| self.incremental(*aggregate, &operands[0]))
                .unwrap_or_else(|| self.aggregate(*aggregate, &operands[0], value.place)),
            Kind::Lifted(operation) => self.lifted(value, operation),
            Kind::Body(block) => self.body(block, value),
        };
        code.with_multiplicity(value.multiplicity).shallow()
    }

    /// The Rust type of one value, with `_` for what rustc must infer.
    pub fn item_type(&self, ty: &Ty) -> TokenStream {
        match (ty, ty.declared()) {
            (Ty::Text(Hold::Either), _) => quote!(__rt::Cow<'_, __rt::str>),
            (Ty::Tuple(parts), _) => {
                let parts = parts.iter().map(|(_, ty)| self.item_type(ty));
                quote!((#(#parts,)*))
            }
            (Ty::Rust(None, Hold::Borrowed), _) => quote!(&_),
            (Ty::Open(_), _) | (_, None) => quote!(_),
            (_, Some(declared)) => {
                types::item(self.cx.model, &declared, ty.is_copy(), &quote!('_), &quote!('_))
            }
        }
    }

    /// A Rust block that is the member's whole body, and gives the declared multiplicity itself. It
    /// may `return`, and use `?`.
    fn body(&self, block: &Group, value: &Typed) -> Code {
        let (item, block) = (self.item_type(&value.ty), rust_block(block));
        let span = located(value.place);
        let tokens = match value.multiplicity {
            Multiplicity::One | Multiplicity::Optional => block,
            Multiplicity::Many => {
                quote_spanned!(span=> __rt::items::<#item, _>((move || #block)()))
            }
            Multiplicity::Some => {
                quote_spanned!(span=> __rt::non_empty_items::<#item, _>((move || #block)()))
            }
        };
        Code::new(tokens, value.multiplicity)
    }
}

/// The user's block, in which `this` is the view, or in a query the model.
fn rust_block(block: &Group) -> TokenStream {
    // By hygiene, the user's code can name `this` only if it has the span of their braces.
    let (this, statements) = (Ident::new("this", block.span()), block.stream());
    let mut body =
        Group::new(block.delimiter(), quote!(let #this = __this; let _ = #this; #statements));
    body.set_span(block.span());
    quote!(#body)
}

/// A span of the macro's own at which rustc reports an error about the expression at `place`.
fn located(place: Place) -> Span {
    Span::call_site().located_at(place.end)
}

/// The same value, such that rustc reports an error about it at all of `place`. It would look
/// through parentheses or a block, but does not look through a field of a tuple.
fn spanning(place: Place, value: &impl ToTokens) -> TokenStream {
    let tuple = quote_spanned!(located(place.start.into())=> (#value,));
    let mut field = Literal::usize_unsuffixed(0);
    field.set_span(located(place));
    quote_spanned!(located(place)=> #tuple.#field)
}
