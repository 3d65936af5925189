//! A piece of generated code in one of three *shapes*, and how shapes combine. The shape follows
//! from the multiplicity: a plain value for `!`, an `Option` for `?`, and an iterator for `*` and
//! `+`.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use crate::multiplicity::Multiplicity;

/// Past this many nested iterator types, a bag is collected: rustc's trait solver has a depth limit
/// of 128, of which an adaptor takes several and the caller needs some.
const MAX_ADAPTORS: usize = 24;

#[derive(Clone)]
pub struct Code {
    /// An expression that binds as tightly as a method call, so it needs no parentheses.
    tokens: TokenStream,
    pub multiplicity: Multiplicity,
    /// How deeply iterator types are nested in its type.
    pub depth: usize,
}

impl ToTokens for Code {
    fn to_tokens(&self, output: &mut TokenStream) {
        self.tokens.to_tokens(output);
    }
}

impl Code {
    pub fn new(tokens: TokenStream, multiplicity: Multiplicity) -> Self {
        Self { tokens, multiplicity, depth: 0 }
    }

    pub fn one(tokens: TokenStream) -> Self {
        Self::new(tokens, Multiplicity::One)
    }

    /// An iterator whose type contains those of `inner`.
    pub fn adaptor<const N: usize>(
        tokens: TokenStream,
        is_required: bool,
        inner: [&Self; N],
    ) -> Self {
        let depth = 1 + inner.iter().map(|code| code.depth).max().unwrap_or(0);
        Self { tokens, multiplicity: Multiplicity::new(is_required, true), depth }
    }

    /// Other code with the same shape and depth.
    pub fn wrapped(&self, tokens: TokenStream) -> Self {
        Self { tokens, ..*self }
    }

    /// What a view's method returns, in which a `+` is a `NonEmpty`.
    pub fn from_method(call: TokenStream, multiplicity: Multiplicity) -> Self {
        let tokens =
            if multiplicity == Multiplicity::Some { quote!(#call.into_iter()) } else { call };
        Self::new(tokens, multiplicity)
    }

    /// The same values in the shape of `multiplicity`, which must be able to hold them.
    pub fn with_multiplicity(self, multiplicity: Multiplicity) -> Self {
        use Multiplicity::{Many, One, Optional, Some};
        let tokens = match (self.multiplicity, multiplicity) {
            (One, Optional) => quote!(__rt::Some(#self)),
            (One, Many | Some) => quote!(__rt::once(#self)),
            (Optional, Many | Some) => quote!(#self.into_iter()),
            (Optional, One) => quote!(__rt::present(#self)),
            (Many | Some, Optional) => quote!(#self.next()),
            (Many | Some, One) => quote!(__rt::present(#self.next())),
            _ => self.tokens,
        };
        Self { tokens, multiplicity, depth: if multiplicity.is_many() { self.depth } else { 0 } }
    }

    pub fn iterator(self) -> Self {
        let multiplicity = Multiplicity::new(self.multiplicity.is_required(), true);
        self.with_multiplicity(multiplicity)
    }

    /// An iterator that owns its values, and so borrows no temporary.
    pub fn collected(self) -> Self {
        match self.multiplicity.is_many() {
            true => Self::new(quote!(__rt::collect(#self).into_iter()), self.multiplicity),
            false => self,
        }
    }

    /// The same values, collected if the iterator's type is nested too deeply.
    pub fn shallow(self) -> Self {
        if self.depth > MAX_ADAPTORS { self.collected() } else { self }
    }

    /// For each value, bound to `pattern`, the values of `body`.
    pub fn bind(self, pattern: impl ToTokens, body: Self) -> Self {
        use Multiplicity::{Many, One, Optional, Some};
        let is_required = self.multiplicity.is_required() && body.multiplicity.is_required();
        let closure = quote!(move |#pattern| #body);
        match (self.multiplicity, body.multiplicity) {
            (One, _) => body.wrapped(quote!((match #self { #pattern => #body }))),
            (Optional, One) => self.wrapped(quote!(#self.map(#closure))),
            (Optional, Optional) => self.wrapped(quote!(#self.and_then(#closure))),
            (Many | Some, One) => Self::adaptor(quote!(#self.map(#closure)), is_required, [&self]),
            (Many | Some, Optional) => {
                Self::adaptor(quote!(#self.filter_map(#closure)), false, [&self])
            }
            (_, Many | Some) => {
                let outer = self.iterator();
                Self::adaptor(
                    quote!(__rt::flat_map(#outer, #closure)),
                    is_required,
                    [&outer, &body],
                )
            }
        }
    }

    /// Like [`bind`](Self::bind), but a `!` value needs no variable. So `body` must use its
    /// argument once, and before it evaluates anything else.
    pub fn then(self, body: impl FnOnce(TokenStream) -> Self) -> Self {
        if self.multiplicity == Multiplicity::One {
            return body(self.tokens);
        }
        self.bind(quote!(__item), body(quote!(__item)))
    }

    /// The values of `body` for every pair of a value of `self` and one of `right`, the left
    /// outermost. Whichever is used repeatedly is cloned for each use.
    fn pairs(
        self,
        left_pattern: &TokenStream,
        right: Self,
        right_name: &TokenStream,
        body: Self,
    ) -> Self {
        let repeated = |pattern| {
            body.wrapped(quote!((match __rt::Clone::clone(&__repeated) { #pattern => #body })))
        };
        match (self.multiplicity.is_many(), right.multiplicity.is_many()) {
            (false, false) => self.bind(left_pattern, right.bind(right_name, body)),
            // A single value is evaluated once, and not for each value of the other side.
            (true, false) => {
                right.bind(quote!(__repeated), self.bind(left_pattern, repeated(right_name)))
            }
            (_, true) => {
                self.bind(quote!(__repeated), right.bind(right_name, repeated(left_pattern)))
            }
        }
    }

    /// Applies `operation` to every combination of the operands' values. It is given them as
    /// expressions, and must use each once and in order.
    pub fn lift(operands: Vec<Self>, operation: impl FnOnce(Vec<TokenStream>) -> Self) -> Self {
        if operands.iter().all(|code| code.multiplicity == Multiplicity::One) {
            return operation(operands.into_iter().map(|code| code.tokens).collect());
        }
        let names = (0..operands.len()).map(|index| format_ident!("__value{index}"));
        let names: Vec<TokenStream> = names.map(Ident::into_token_stream).collect();
        let mut body = Some(operation(names.clone()));
        let mut operands = operands.into_iter().zip(names).peekable();
        let (mut earlier, mut pattern) =
            operands.next().unwrap_or((Self::one(quote!(())), quote!(_)));
        while let Some((operand, name)) = operands.next() {
            let tuple = quote!((#pattern, #name));
            let last = body.take_if(|_| operands.peek().is_none());
            earlier =
                earlier.pairs(&pattern, operand, &name, last.unwrap_or(Self::one(tuple.clone())));
            pattern = tuple;
        }
        match body {
            Some(body) => earlier.bind(pattern, body),
            None => earlier,
        }
    }
}
