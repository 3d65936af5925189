//! The type rules for names, for reading a member, and for casts to a subtype.

use proc_macro2::Ident;

use super::{Scope, unify};
use crate::diagnostic::{Diagnostic, Place, Result, error, list, nearest};
use crate::hir::{Kind, Lifted, Ty, Typed, algebra};
use crate::model::{Meaning, Member, Name, TypeIx};
use crate::multiplicity::Multiplicity;
use crate::syntax::{Path, Written, unraw};

impl Scope<'_> {
    /// A bare name: a type, a variable, a member of `this`, or a Rust constant.
    pub fn name(&self, path: &Path, place: Place) -> Result<Typed> {
        let word = &path.first;
        let name = Name::written(word);
        let is_capitalised = unraw(word).starts_with(char::is_uppercase);
        if path.is_word
            && let Some(ty) = self.model.mentioned_type(word)
        {
            return Ok(Typed::leaf(Kind::All(ty), Ty::Object(ty), Multiplicity::Many, place));
        }
        if path.is_word && word == "None" {
            return Err(error(word, "`None` is a Rust value").help("write `none` for no value"));
        }
        if !path.is_word || is_capitalised {
            return Ok(Typed::lifted(
                Lifted::Constant(path.tokens.clone()),
                Vec::new(),
                Ty::UNKNOWN,
                place,
            ));
        }
        if let Some((variable, ty, multiplicity)) =
            self.variables.iter().rfind(|(known, ..)| known.name.text == name.text)
        {
            let mut variable = variable.clone();
            variable.name.span = variable.name.span.located_at(word.span());
            return Ok(Typed::leaf(Kind::Variable(variable), ty.clone(), *multiplicity, place));
        }
        match self.this {
            Some(this) if self.model.member_named(this, &name.text).is_some() => {
                self.member(self.this(place)?, word, place)
            }
            Some(this) => Err(self
                .member_of_subtype(&self.this(place)?, this, word, place)
                .unwrap_or_else(|| self.unknown_name(&name))),
            None => Err(self.unknown_name(&name)),
        }
    }

    fn unknown_name(&self, name: &Name) -> Diagnostic {
        if self.model.query_named(&name.text).is_some() {
            return error(name.span, format!("`{name}` is a query"))
                .help(format!("call it: `{name}(…)`"));
        }
        let variables = || self.variables.iter().map(|(variable, ..)| &variable.name.text);
        match self.this {
            Some(this) if nearest(&name.text, variables()).is_none() => {
                self.model.unknown_member(this, name)
            }
            _ => error(name.span, format!("unknown name `{name}`")).suggest(
                &name.text,
                variables(),
                "there is no `this` here, so a bare name must be a parameter",
            ),
        }
    }

    /// `source.name`: a member of objects, or a field of Rust values.
    pub fn member(&self, source: Typed, name: &Ident, place: Place) -> Result<Typed> {
        let source = self.with_member(source, name)?;
        let owner = match source.ty {
            Ty::Object(owner) => owner,
            Ty::Tuple(_) => {
                return self.part(source, &Name::written(name).text, name.span(), place);
            }
            Ty::Rust(_, hold) => {
                return Ok(Typed::lifted(
                    Lifted::Field(name.clone()),
                    vec![source],
                    Ty::Rust(None, hold),
                    place,
                ));
            }
            _ => {
                let message =
                    format!("type error: {} has no members", source.ty.describe(self.model));
                return Err(error(name, message)
                    .help(format!("a Rust method is called with parentheses: `.{name}()`")));
            }
        };
        if let Some(problem) = self.member_of_subtype(&source, owner, name, place) {
            return Err(problem);
        }
        self.step(source, self.readable_member(owner, name)?, place)
    }

    /// The error for a member that `owner` lacks, but some of its objects have.
    fn member_of_subtype(
        &self,
        source: &Typed,
        owner: TypeIx,
        name: &Ident,
        place: Place,
    ) -> Option<Diagnostic> {
        let (model, text) = (self.model, Name::written(name).text);
        if model.member_named(owner, &text).is_some() || model[owner].is_partial {
            return None;
        }
        let holders =
            model.original_members().filter(|&member| model.member_name(member).text == text);
        let holders: Vec<&Ident> = holders
            .map(|member| model.member_owner(member))
            .filter(|&holder| model.overlap(holder, owner))
            .map(|holder| &model[holder].name)
            .collect();
        let (first, objects) =
            (holders.first()?, source.text().map_or("this".to_owned(), Written::receiver));
        let message = format!(
            "`{}` has no member `{text}`; only {} can have it",
            model[owner].name,
            list(&holders)
        );
        Some(
            error(place, message)
                .help(format!("keep the objects of that type: `({objects} as {first}).{name}`")),
        )
    }

    /// If the objects have several common supertypes, converts them to one that has the member.
    pub fn with_member(&self, source: Typed, name: &Ident) -> Result<Typed> {
        let Ty::Common(types) = &source.ty else { return Ok(source) };
        let name = Name::written(name).text;
        let ty = types
            .iter()
            .copied()
            .find(|&ty| self.model.member_named(ty, &name).is_some())
            .unwrap_or(types[0]);
        unify::convert(source, &Ty::Object(ty))
    }

    /// `objects as T`: those that have the type.
    pub fn narrow(&self, objects: Typed, ty: TypeIx, place: Place) -> Result<Typed> {
        let target = Ty::Object(ty);
        if unify::is_assignable(self.model, &objects.ty, &target) {
            return unify::convert(objects, &target);
        }
        let name = target.describe(self.model);
        if !objects.ty.is_object() {
            return Err(self
                .expected("objects", &objects)
                .help(format!("`as` keeps the objects that are a {name}")));
        }
        if !objects.ty.object_types().iter().all(|&given| self.model.overlap(given, ty)) {
            let never = error(
                place,
                format!("type error: no {} can be a {name}", objects.ty.describe(self.model)),
            );
            return Err(
                never.help("neither inherits from the other, and no type inherits from both")
            );
        }
        let multiplicity = algebra::product(objects.multiplicity, Multiplicity::Optional);
        Ok(Typed::new(Kind::Narrow, vec![unify::settled(objects)?], target, multiplicity, place))
    }

    /// The node that reads `member` on each object of `source`.
    pub fn step(&self, mut source: Typed, member: Member, place: Place) -> Result<Typed> {
        if member.derived().is_some() {
            // The hidden methods for a derived member are generated only on the type that declares
            // it.
            source = unify::convert(source, &Ty::Object(self.model.member_owner(member)))?;
        }
        let multiplicity =
            algebra::product(source.multiplicity, self.model.member_bounds(member).multiplicity());
        let kind = Kind::Step(member);
        Ok(Typed::new(kind, vec![source], self.model.member_ty(member), multiplicity, place))
    }

    /// Looks up a member, which must be readable without arguments.
    pub fn readable_member(&self, owner: TypeIx, name: &Ident) -> Result<Member> {
        let name = Name::written(name);
        match self.model.member_named(owner, &name.text) {
            None => Err(self.model.unknown_member(owner, &name)),
            Some(Member::Derived(method)) if !self.model[method].parameters.is_empty() => {
                let declaration = self.model.derived_declaration(method);
                Err(error(name.span, format!("`{name}` is a method, and must be called"))
                    .help(format!("it is declared `{declaration}`")))
            }
            Some(member) => {
                self.model.mention(Meaning::Member(member), name.span);
                Ok(member)
            }
        }
    }
}
