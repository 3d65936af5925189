//! Operations on single values. Where rustc is to check one, it carries the user's spans.

use proc_macro2::{Punct, Spacing, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::products::each_part;
use super::{Code, Emitter, located, rust_block, spanning};
use crate::diagnostic::Place;
use crate::expand::common::{casts, number, relocated, types};
use crate::hir::{Binary, Hold, Kind, Lifted, Literal, Open, Operator, Ty, Typed, Unary};
use crate::multiplicity::Multiplicity;

/// The code of one value, and its type.
type Value<'a> = (TokenStream, &'a Ty);

impl Emitter<'_> {
    /// Operations on one operand run in the same closure as the operation that gives it, so that
    /// one may borrow from the other's result, as in `(tags + " ").trim().len()`.
    pub(super) fn lifted(&self, node: &Typed, operation: &Lifted) -> Code {
        let (mut first, mut later) = ((node, operation), Vec::new());
        while let [only @ Typed { kind: Kind::Lifted(earlier), .. }] = &first.0.operands[..] {
            later.push(std::mem::replace(&mut first, (only, earlier)));
        }
        let operands = first.0.operands.iter().map(|operand| self.emit(operand));
        Code::lift(operands.collect(), |values| {
            later.iter().rfold(self.apply(first.0, first.1, values), |code, (node, operation)| {
                code.then(|value| self.apply(node, operation, vec![value]))
            })
        })
    }

    fn apply(&self, node: &Typed, operation: &Lifted, values: Vec<TokenStream>) -> Code {
        let span = located(node.place);
        let is_for_rustc =
            node.ty.is_rust() || node.operands.iter().any(|operand| operand.ty.is_rust());
        let values = values.into_iter().zip(&node.operands).map(|(value, operand)| {
            (if is_for_rustc { spanning(operand.place, &value) } else { value }, &operand.ty)
        });
        let values: Vec<Value<'_>> = values.collect();
        let pair = || [values[0].clone(), values[1].clone()];
        Code::one(match operation {
            Lifted::Convert if self.may_mean_many(node) => {
                let (value, ty) = (&values[0].0, self.item_type(&node.ty));
                let ty = relocated(ty, span);
                quote_spanned!(span=> __rt::one_value::<#ty, _, _>((#value,), 0))
            }
            Lifted::Convert => self.convert(&values[0], &node.ty, span),
            Lifted::Tuple => {
                let parts = values.iter().map(|(part, _)| part);
                quote!((#(#parts,)*))
            }
            Lifted::Part(position) => {
                let ((value, ty), position) = (&values[0], number(*position));
                let borrow = (ty.is_rust() && ty.is_copy()).then(|| quote!(&));
                quote_spanned!(span=> (#borrow #value.#position))
            }
            Lifted::Range { is_inclusive } => {
                let [(start, _), (end, _)] = pair();
                let range = if *is_inclusive {
                    quote_spanned!(span=> (#start..=#end))
                } else {
                    quote_spanned!(span=> (#start..#end))
                };
                return Code::new(range, Multiplicity::Many);
            }
            Lifted::Downcast => {
                let object = self.narrow(Code::one(values[0].0.clone()), values[0].1, &node.ty);
                return object.with_multiplicity(Multiplicity::One);
            }
            Lifted::HasType(types) => {
                let (object, types) = (&values[0].0, types.iter().map(|ty| number(ty.0)));
                let id = values[0].1.object_types().first().map(|&ty| self.cx.model[ty].id_name());
                quote!((match __rt::whole::<#id>(#object.__model, #object.__row).0 { #(#types)|* => true, _ => false }))
            }
            Lifted::Cast => {
                let (value, ty) = (&values[0].0, self.item_type(&node.ty));
                quote_spanned!(span=> (#value as #ty))
            }
            Lifted::Unary(operator) => self.unary(*operator, &values[0]),
            Lifted::Binary(operator) => self.binary(*operator, pair(), &node.ty),
            Lifted::PartialDivision(operator) => {
                return self.partial_division(*operator, pair(), &node.ty);
            }
            Lifted::Constant(path) => path.clone(),
            Lifted::Function(path, borrows) => {
                let arguments = rust_arguments(&values, borrows, &node.operands);
                quote_spanned!(span=> #path(#(#arguments),*))
            }
            Lifted::Method(name, borrows) => {
                let (receiver, arguments) =
                    (&values[0].0, rust_arguments(&values[1..], borrows, &node.operands[1..]));
                // The method is called on the value itself, or `a.max(b)` would be `Ord::max` of
                // two references.
                let deref = matches!(values[0].1, Ty::Rust(_, Hold::Borrowed))
                    .then(|| quote_spanned!(span=> *));
                quote_spanned!(span=> (#deref #receiver).#name(#(#arguments),*))
            }
            Lifted::Field(name) => {
                let (value, borrow) = (&values[0].0, values[0].1.is_copy().then(|| quote!(&)));
                quote_spanned!(span=> (#borrow #value.#name))
            }
            Lifted::Block(block) => {
                let block = rust_block(block);
                quote_spanned!(span=> (#block))
            }
        })
    }

    /// Whether this converts the result of a Rust call that is the whole body of a member that is
    /// not `!`. Users expect to be able to return an `Option` there, and get a message of ours that
    /// says they cannot. Other Rust types are left to rustc, which may coerce them.
    fn may_mean_many(&self, conversion: &Typed) -> bool {
        self.body.is_some_and(|body| std::ptr::eq(body, conversion))
            && matches!(conversion.ty, Ty::Primitive(_) | Ty::Object(_))
            && matches!(
                conversion.operands[0].kind,
                Kind::Lifted(Lifted::Function(..) | Lifted::Method(..))
            )
    }

    fn convert(&self, (value, from): &Value<'_>, to: &Ty, span: Span) -> TokenStream {
        let mut ty = self.item_type(to);
        if let Some(declared) = to.declared() {
            ty = types::blamed_on(span, &declared, ty);
        }
        match (from, to) {
            (Ty::Tuple(from), Ty::Tuple(to)) => {
                let names: Vec<_> =
                    (0..from.len()).map(|index| format_ident!("__part{index}")).collect();
                let parts = names.iter().zip(from).zip(to).map(|((name, (_, from)), (_, to))| {
                    self.convert(&(quote!(#name), from), to, span)
                });
                quote!((match #value { (#(#names,)*) => (#(#parts,)*) }))
            }
            (Ty::Tuple(_), Ty::Rust(..)) => {
                // Each part becomes what the Rust type has in its place.
                let parts = each_part(&quote!(__parts), from, &|part, ty| match ty {
                    Ty::Text(_) => quote_spanned!(span=> __rt::Into::into(#part)),
                    Ty::Rust(_, Hold::Borrowed) => {
                        quote_spanned!(span=> __rt::Pass::pass(#part, 0))
                    }
                    _ => part.clone(),
                });
                quote_spanned!(span=> (match #value { __parts => { let __converted: #ty = #parts; __converted } }))
            }
            (Ty::Object(from), Ty::Object(to)) => casts::upcast(self.cx, value, *from, *to),
            (Ty::Rust(_, Hold::Borrowed), Ty::Text(_)) => {
                quote_spanned!(span=> __rt::into::<#ty>(__rt::text(#value)))
            }
            (Ty::Rust(None, _), Ty::Text(_)) => {
                quote_spanned!(span=> __rt::one_text::<#ty>(#value))
            }
            (_, Ty::Text(_)) => quote_spanned!(span=> __rt::into::<#ty>(#value)),
            (Ty::Rust(_, Hold::Borrowed), _) if !matches!(to, Ty::Rust(_, Hold::Borrowed)) => {
                quote_spanned!(span=> <#ty as __rt::Clone>::clone(#value))
            }
            _ => quote_spanned!(span=> ({ let __converted: #ty = #value; __converted })),
        }
    }

    fn unary(&self, operator: Operator<Unary>, (value, ty): &Value<'_>) -> TokenStream {
        let (member, span) = (&self.member, located(operator.place));
        match operator.kind {
            Unary::Negate if ty.is_rust() => quote_spanned! {span=>
                (match #value { __a => { (&__rt::Operands(&__a, &__a)).guard_negation(#member); -__a } })
            },
            Unary::Negate => quote!(__rt::negate(#value, #member)),
            Unary::Not | Unary::Borrow => quote_spanned!(span=> (!#value)),
        }
    }

    fn binary(
        &self,
        operator: Operator<Binary>,
        [a, b]: [Value<'_>; 2],
        result: &Ty,
    ) -> TokenStream {
        let (member, span, symbol) = (&self.member, located(operator.place), symbol(operator));
        let operation = match operator.kind {
            Binary::Add if matches!(result, Ty::Text(_)) => {
                let (a, b) = (&a.0, as_str(&b));
                return quote!(__rt::join(#a, #b));
            }
            Binary::Add => quote!(Add),
            Binary::Subtract => quote!(Subtract),
            Binary::Multiply => quote!(Multiply),
            Binary::Divide => quote!(Divide),
            Binary::Remainder => quote!(Remainder),
            _ => return compare([a, b], symbol),
        };
        let (a, b) = (a.0, b.0);
        if !result.is_rust() {
            return quote!(__rt::calculate(#a, __rt::Arithmetic::#operation, #b, #member));
        }
        quote_spanned! {span=>
            (match (#a, #b) {
                (__a, __b) => {
                    (&__rt::Operands(&__a, &__b)).guard(__rt::Arithmetic::#operation, #member);
                    __a #symbol __b
                }
            })
        }
    }

    fn partial_division(
        &self,
        operator: Operator<Binary>,
        [a, b]: [Value<'_>; 2],
        result: &Ty,
    ) -> Code {
        let quotient =
            self.binary(operator, [(quote!(__dividend), a.1), (quote!(__divisor), b.1)], result);
        let (a, b) = (a.0, b.0);
        let tokens = quote_spanned! {located(operator.place)=>
            (match (#a, #b) {
                (__dividend, __divisor) => if __rt::divides(&__divisor) { __rt::Some(#quotient) } else { __rt::None },
            })
        };
        Code::new(tokens, Multiplicity::Optional)
    }
}

pub fn symbol(operator: Operator<Binary>) -> TokenStream {
    let symbol = operator.kind.symbol();
    let puncts = symbol.chars().enumerate().map(|(index, character)| {
        let mut punct = Punct::new(
            character,
            if index + 1 < symbol.len() { Spacing::Joint } else { Spacing::Alone },
        );
        punct.set_span(located(
            if index == 0 { operator.place.start } else { operator.place.end }.into(),
        ));
        punct
    });
    quote!(#(#puncts)*)
}

/// Applies an operator that takes its operands by reference, so that nothing is cloned.
pub fn compare(values: [Value<'_>; 2], symbol: TokenStream) -> TokenStream {
    let is_text = values.iter().any(|(_, ty)| matches!(ty, Ty::Text(_)));
    let [a, b] = values.map(|value| match value {
        _ if is_text => as_str(&value),
        (value, Ty::Rust(_, Hold::Borrowed)) => quote!(*#value),
        (value, _) => value,
    });
    quote!((#a #symbol #b))
}

/// Whether the values at two places are equal, however each of them is held.
pub fn equal([a, b]: [Value<'_>; 2]) -> TokenStream {
    let ((a, Ty::Tuple(first)), (b, Ty::Tuple(second))) = (&a, &b) else {
        return compare([a, b], quote!(==));
    };
    let parts = first.iter().zip(second).enumerate().map(|(index, ((_, first), (_, second)))| {
        let index = number(index);
        equal([(quote!(#a.#index), first), (quote!(#b.#index), second)])
    });
    quote!((#(#parts)&&*))
}

fn as_str((value, ty): &Value<'_>) -> TokenStream {
    match ty {
        Ty::Text(Hold::Borrowed) => value.clone(),
        _ => quote!(__rt::text(&#value)),
    }
}

/// A value as parameters hold it: copied, as `&str`, or by reference.
pub fn as_parameter(value: &TokenStream, ty: &Ty) -> TokenStream {
    match ty {
        _ if ty.is_copy() => value.clone(),
        Ty::Tuple(_) => each_part(value, ty, &as_parameter),
        Ty::Text(_) => quote!(&*#value),
        _ => quote!(&#value),
    }
}

/// The arguments of a Rust call. A string goes as `&str`, and a value of a declared Rust type goes
/// by value or by reference, as the function asks.
fn rust_arguments(values: &[Value<'_>], borrows: &[bool], operands: &[Typed]) -> Vec<TokenStream> {
    let arguments =
        values.iter().zip(borrows).zip(operands).map(|(((value, ty), is_borrowed), operand)| {
            let (span, parameter) = (located(operand.place), as_parameter(value, ty));
            match ty {
                Ty::Text(_) if *is_borrowed => {
                    quote_spanned!(span=> &__rt::into::<__rt::String>(#value))
                }
                Ty::Text(_) => parameter,
                Ty::Rust(..) if *is_borrowed => parameter,
                Ty::Rust(Some(_), _) | Ty::Rust(None, Hold::Borrowed) => {
                    quote_spanned!(span=> __rt::Pass::pass(#parameter, 0))
                }
                _ if *is_borrowed => quote_spanned!(span=> &#value),
                _ => value.clone(),
            }
        });
    arguments.collect()
}

pub fn literal(literal: &Literal, ty: &Ty, place: Place) -> TokenStream {
    let (digits, is_float) = match literal {
        Literal::Bool(word) => return quote!(#word),
        Literal::Char(token) | Literal::Text(token) => return quote!(#token),
        Literal::Number { digits, is_float, .. } => (digits, *is_float),
    };
    let (sign, magnitude) =
        digits.strip_prefix('-').map_or((None, &digits[..]), |rest| (Some(quote!(-)), rest));
    let magnitude = magnitude.trim_end_matches('.');
    let suffix = match ty {
        Ty::Primitive(name) => name,
        _ if (is_float || matches!(ty, Ty::Open(Open::Float)))
            && !magnitude.contains(['.', 'e']) =>
        {
            ".0"
        }
        _ => "",
    };
    let token =
        format!("{magnitude}{suffix}").parse().ok().map(|mut token: proc_macro2::Literal| {
            token.set_span(place.end);
            token
        });
    quote_spanned!(located(place)=> (#sign #token))
}
