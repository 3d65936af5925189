//! Look-ups by a range, such as `Part[mass >= low && mass < high]`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Code, Emitter, scalars};
use crate::hir::{Binary, Operator, Ty, Typed};
use crate::model::{KeyIx, Member, TypeIx};
use crate::multiplicity::Multiplicity;

/// A comparison, the variable that holds its limit, and the limit's node.
type Limit<'a> = (Binary, TokenStream, &'a Typed);

impl Emitter<'_> {
    /// Searches an index if there is one. With a key on a countable type, it looks up each value of
    /// the range, if those are fewer than the objects. Otherwise it scans the type.
    pub(super) fn between(
        &self,
        (owner, member, ty): (TypeIx, Member, &Ty),
        tests: &[Binary],
        operands: &[Typed],
    ) -> Code {
        let model = self.cx.model;
        let names: Vec<_> = (0..tests.len()).map(|index| format_ident!("__limit{index}")).collect();
        let limits: Vec<Limit<'_>> = (0..tests.len())
            .map(|index| {
                let name = &names[index];
                (tests[index], quote!(#name), &operands[index])
            })
            .collect();
        let index = model.keys_on(owner, member).find(|&key| !model[key].is_unique);
        let is_countable = ty.is_integer() || matches!(ty, Ty::Primitive("char"));
        let found = match (index, model.key_on(owner, member), tests) {
            (Some(index), ..) => {
                self.of_type(search(self.cx.model[index].name.ident(), &limits), index, owner)
            }
            (_, Some(key), [Binary::GreaterOrEqual, upper]) if is_countable => {
                let dots = if *upper == Binary::Less { quote!(..) } else { quote!(..=) };
                let (look_up, id) = (model[key].name.ident(), model[owner].id_name());
                let each = quote!(__values.filter_map(move |__value| __model.#look_up(__value)));
                let each = self.of_type(Code::adaptor(each, false, []), key, owner);
                let scan = self.scan((owner, member, ty), &limits);
                let cheaper = quote! {(match __limit0 #dots __limit1 {
                    __values if __rt::is_shorter(&__values, &__rt::all::<#id>(__model)) => __rt::Either::First(#each),
                    _ => __rt::Either::Second(#scan),
                })};
                Code::adaptor(cheaper, false, [&each])
            }
            _ => self.scan((owner, member, ty), &limits),
        };
        Code::lift(operands.iter().map(|limit| self.emit(limit)).collect(), |values| {
            found.wrapped(quote!((match (#(#values,)*) { (#(#names,)*) => #found })))
        })
    }

    fn of_type(&self, found: Code, key: KeyIx, owner: TypeIx) -> Code {
        self.narrow(found, &Ty::Object(self.cx.model[key].owner), &Ty::Object(owner))
    }

    fn scan(&self, (owner, member, ty): (TypeIx, Member, &Ty), limits: &[Limit<'_>]) -> Code {
        let id = self.cx.model[owner].id_name();
        let held = self.read_scanned(owner, member).with_multiplicity(Multiplicity::Optional);
        let tests = limits.iter().map(|(kind, name, limit)| {
            let symbol = scalars::symbol(Operator { kind: *kind, place: limit.place });
            scalars::compare([(quote!((*__held)), ty), (name.clone(), &limit.ty)], symbol)
        });
        let scan = quote!(__rt::ascending(__rt::all::<#id>(__model), |__object| #held.filter(|__held| #(#tests)&&*)));
        Code::new(scan, Multiplicity::Many)
    }
}

fn search(index: Ident, limits: &[Limit<'_>]) -> Code {
    let [lower, upper] = [true, false].map(|wanted| {
        let Some((test, name, limit)) =
            limits.iter().find(|(test, ..)| test.is_lower_limit() == wanted)
        else {
            return quote!(Unbounded);
        };
        let value = match limit.ty {
            Ty::Text(_) | Ty::Rust(..) => scalars::as_parameter(name, &limit.ty),
            _ => quote!(&#name),
        };
        let is_strict = matches!(test, Binary::Less | Binary::Greater);
        if is_strict { quote!(Excluded(#value)) } else { quote!(Included(#value)) }
    });
    Code::new(
        quote!(__rt::between(__model.#index(), __rt::Bound::#lower, __rt::Bound::#upper)),
        Multiplicity::Many,
    )
}
