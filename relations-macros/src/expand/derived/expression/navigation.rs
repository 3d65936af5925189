//! Steps, look-ups, and calls of the model's own methods and queries.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Code, Emitter, scalars};
use crate::expand::common::{casts, links};
use crate::expand::derived;
use crate::hir::{Ty, Typed};
use crate::model::{DerivedIx, EndIx, Member, TypeIx};
use crate::multiplicity::Multiplicity;

impl Emitter<'_> {
    pub(super) fn step(&self, source: &Typed, member: Member) -> Code {
        self.emit(source).then(|object| self.read(&object, member))
    }

    /// The member of `__object`, whose type `ty` declares or inherits it.
    pub(super) fn read_scanned(&self, ty: TypeIx, member: Member) -> Code {
        let owner = self.cx.model.member_owner(member);
        self.read(&casts::upcast(self.cx, &quote!(__object), ty, owner), member)
    }

    /// Reads a member. `object` must be a view of the type that declares it, since only that one
    /// has the hidden methods of a derived member.
    fn read(&self, object: &TokenStream, member: Member) -> Code {
        if let Some(callee) = member.derived().filter(|callee| self.recursive.contains(callee)) {
            let multiplicity = self.cx.model.member_bounds(member).multiplicity();
            return derived::recursive_call(&self.cx.model[callee], object, &[], multiplicity);
        }
        let model = self.cx.model;
        let name = match member {
            Member::Derived(derived) => derived::callable_name(&model[derived]),
            _ => model.member_name(member).ident(),
        };
        let mut code = Code::from_method(
            quote!(#object.#name()),
            self.cx.model.member_bounds(member).multiplicity(),
        );
        if let Member::Derived(derived) = member {
            code.depth = self.depths[derived.0];
        }
        code
    }

    /// Those of `objects` that have the type `to`.
    pub(super) fn narrow(&self, objects: Code, from: &Ty, to: &Ty) -> Code {
        match (from, to) {
            (Ty::Object(from), Ty::Object(to)) if from != to => objects.then(|object| {
                Code::new(casts::cast(self.cx, &object, *from, *to), Multiplicity::Optional)
            }),
            _ => objects,
        }
    }

    /// `values.~member`. It follows the opposite end, or uses a key or an index if there is one,
    /// and otherwise scans the type.
    pub(super) fn converse(
        &self,
        values: &Typed,
        owner: TypeIx,
        member: Member,
        member_ty: &Ty,
    ) -> Code {
        let model = self.cx.model;
        let wanted = quote!(__wanted);
        let found = match (
            member,
            model.key_on(owner, member).or(model.keys_on(owner, member).next()),
        ) {
            (Member::End(end), _) => {
                let (opposite, multiplicity) =
                    (model[end].opposite, model.opposite(end).bounds.multiplicity());
                let (_, targets) = links::follow(
                    self.cx,
                    opposite,
                    multiplicity,
                    &quote!(#wanted.__model),
                    &quote!(#wanted.__row),
                );
                self.narrow(
                    Code::new(targets, multiplicity),
                    &Ty::Object(model[end].owner),
                    &Ty::Object(owner),
                )
            }
            (Member::Shortcut(shortcut), _) => {
                let follow = |end: EndIx, from: &TokenStream| {
                    let multiplicity = model[end].bounds.multiplicity();
                    Code::new(
                        links::follow(
                            self.cx,
                            end,
                            multiplicity,
                            &quote!(#from.__model),
                            &quote!(#from.__row),
                        )
                        .1,
                        multiplicity,
                    )
                };
                let (instances, role) = (
                    model[model.far_role(shortcut)].opposite,
                    model[model[shortcut].inverse].opposite,
                );
                let players = follow(instances, &wanted)
                    .bind(quote!(__instance), follow(role, &quote!(__instance)))
                    .iterator();
                let once = Code::adaptor(
                    quote!(__rt::distinct(#players, |&__player| __player)),
                    false,
                    [&players],
                );
                self.narrow(once, &Ty::Object(model.member_owner(member)), &Ty::Object(owner))
            }
            (_, Some(key)) => {
                let (look_up, wanted) =
                    (model[key].name.ident(), scalars::as_parameter(&wanted, &values.ty));
                let found = if model[key].is_unique {
                    Code::new(quote!(__model.#look_up(#wanted)), Multiplicity::Optional)
                } else if values.ty.is_float() {
                    // An index treats NaN as equal to itself, and `==` does not.
                    Code::adaptor(
                        quote!(__model.#look_up().equal(#wanted).filter(move |_| !#wanted.is_nan())),
                        false,
                        [],
                    )
                } else {
                    Code::new(quote!(__model.#look_up().equal(#wanted)), Multiplicity::Many)
                };
                self.narrow(found, &Ty::Object(model[key].owner), &Ty::Object(owner))
            }
            (_, None) => {
                let (id, held) =
                    (model[owner].id_name(), self.read_scanned(owner, member).iterator());
                let is_wanted =
                    scalars::equal([(quote!(__held), member_ty), (wanted.clone(), &values.ty)]);
                let all = quote!(__rt::all::<#id>(__model).filter(move |&__object| #held.any(|__held| #is_wanted)));
                Code::adaptor(all, false, [])
            }
        };
        self.emit(values).bind(wanted, found)
    }

    pub(super) fn call(&self, call: &Typed, callee: DerivedIx, has_receiver: bool) -> Code {
        let derived = &self.cx.model[callee];
        let (receiver, arguments) = call.operands.split_at(has_receiver.into());
        let names: Vec<_> =
            (0..arguments.len()).map(|index| format_ident!("__argument{index}")).collect();

        // Arguments are evaluated once, and lent to the callee as `Copy` values.
        let (mut values, mut loans, mut has_temporaries) = (Vec::new(), Vec::new(), false);
        for ((argument, (_, parameter)), name) in
            arguments.iter().zip(&derived.parameters).zip(&names)
        {
            let value = self.emit(argument).with_multiplicity(parameter.multiplicity);
            let is_many = parameter.multiplicity.is_many();
            values.push(if is_many { quote!(__rt::collect(#value)) } else { quote!(#value) });
            let lend = (!argument.ty.is_copy())
                .then(|| scalars::as_parameter(&quote!((*__value)), &argument.ty));
            loans.push(derived::loan(name, parameter.multiplicity, lend));
            has_temporaries |= is_many || !argument.ty.is_copy();
        }

        let (function, multiplicity) = (
            derived::callable_name(derived),
            self.cx.model.member_bounds(Member::Derived(callee)).multiplicity(),
        );
        let invoke = |receiver: TokenStream| {
            if self.recursive.contains(&callee) {
                return derived::recursive_call(derived, &receiver, &names, multiplicity);
            }
            let home =
                derived.owner.map_or(&self.cx.model.name, |owner| &self.cx.model[owner].name);
            let mut code =
                Code::from_method(quote!(#home::#function(#receiver, #(#names),*)), multiplicity);
            code.depth = self.depths[callee.0];
            code
        };
        let result = match receiver.first() {
            Some(receiver) => self.emit(receiver).then(invoke),
            None => invoke(quote!(__model)),
        };
        let result = if has_temporaries { result.collected() } else { result };
        result.wrapped(quote!(({ let (#(#names,)*) = (#(#values,)*); #(#loans)* let __result = #result; __result })))
    }
}
