//! For one spec, the code that turns an untyped call into the typed one.

use super::declaration::key_members;
use super::spec::{Part, Spec, TRANSIENT};
use crate::each;

pub fn of(spec: &Spec) -> String {
    let (name, snapshot, hubs) =
        (&spec.name, snapshot(spec), if spec.has_hubs { "_with_hubs" } else { "" });
    // A second format doubles the code to compile, and differs little from model to model.
    let compact = spec.types.len() > 2 || spec.ends.len() != 2;
    let peek = peek(spec);
    let stored = each(spec.is_stored.then_some(name), |name| {
        format!(
            "#[test] fn agrees_with_the_oracle_in_databases() {{
        crate::updates::sql::run::<Db>({name:?}, |db, body| db.try_transaction(|tx| body(tx)));
    }}"
        )
    });
    let [direct, in_transaction] = [false, true].map(|in_transaction| calls(spec, in_transaction));
    format!(
        "use crate::updates::facade::*;
        use relations_runtime::{{Error, ObjectId, Peeking}};

        {peek}

        impl Facade for Db {{
            {direct}
            fn snapshot(&self) -> Result<Snapshot, Error> {{ {snapshot} }}
            fn fork(&self) -> Result<Box<dyn Whole>, Error> {{ Ok(Box::new(self.clone())) }}
        }}

        crate::updates::facade::whole!(Db, {compact});

        impl Facade for DbTx<'_> {{
            {in_transaction}
            fn snapshot(&self) -> Result<Snapshot, Error> {{ self.read()?.snapshot() }}
            fn fork(&self) -> Result<Box<dyn Whole>, Error> {{ self.read()?.fork() }}
        }}

        #[test]
        fn agrees_with_the_oracle{hubs}() {{ crate::updates::driver::run({name:?}, || Box::new(Db::new())); }}
        {stored}
        "
    )
}

fn calls(spec: &Spec, in_transaction: bool) -> String {
    let types = each(0..spec.types.len(), |ty| type_arms(spec, ty, in_transaction));
    let ends = each(0..spec.types.len(), |ty| {
        each(spec.ends_of(ty).filter(|&end| spec.is_writable(end) || spec.is_ordered(end)), |end| {
            end_arms(spec, ty, end, in_transaction)
        })
    });
    let (whole, deferred) = match in_transaction {
        true => (
            "self.read().unwrap()",
            "if defers_keys { return with_keys_deferred(|it| self.defer_keys(it), body); }",
        ),
        false => ("self", "assert!(!defers_keys);"),
    };
    format!(
        "fn call(&mut self, call: &Call<ObjectId>) -> Option<Result<Reply<ObjectId>, Error>> {{
            Some(match call {{
                {types}{ends}
                Call::Duplicate {{ objects }} => self.duplicate(objects.iter().copied()).answer(),
                Call::CopyFromClone {{ objects }} => {{
                    let clone = Db::clone({whole});
                    match objects {{
                        Some(objects) => self.copy_from(&clone, objects.iter().copied()).answer(),
                        None => self.copy_all_from(&clone).answer(),
                    }}
                }}
                _ => return None,
            }})
        }}
        fn transact(&mut self, defers_keys: bool, body: Body<'_>) -> Result<(), Abort> {{
            {deferred}
            self.try_transaction(|tx| body(tx))
        }}
        fn peek_at(&self, id: ObjectId, snapshot: &mut Snapshot) {{ peek_at(self, id, snapshot) }}"
    )
}

/// Notes what each peek of an object shows.
fn peek(spec: &Spec) -> String {
    let types = each(0..spec.types.len(), |ty| {
        let values = each(attributes(spec, ty), |owner| {
            format!("note(&mut snapshot.values, ({owner}, id), peek.v{owner}());\n")
        });
        let read = |end, member: String| match spec.is_to_one(end) {
            true => format!("Vec::from_iter(peek.{member}().map(|it| it.id().into()))"),
            false => format!("peeked(peek.{member}())"),
        };
        let ends = each(spec.ends_of(ty), |end| {
            format!("note(&mut snapshot.ends, ({end}, id), {});\n", read(end, format!("e{end}")))
        });
        let shortcuts = each(shortcuts_of(spec, ty), |(index, (from, to))| {
            let players = read(spec.ends[from].opposite, format!("s{from}_{to}"));
            format!("note(&mut snapshot.shortcuts, ({index}, id), {players});\n")
        });
        format!(
            "if let Some(Ok(peek)) = id.downcast::<T{ty}Id>().map(|id| db.peek(id)) {{ {values}{ends}{shortcuts} }}\n"
        )
    });
    format!(
        "fn peek_at(db: &impl Peeking<Db>, id: ObjectId, snapshot: &mut Snapshot) {{ {types} }}"
    )
}

/// The number in the name of each attribute of a type.
fn attributes(spec: &Spec, ty: usize) -> impl Iterator<Item = usize> {
    spec.lineage(ty).chain(spec.is_a(ty, 0).then_some(TRANSIENT))
}

fn shortcuts_of(spec: &Spec, ty: usize) -> impl Iterator<Item = (usize, (usize, usize))> {
    spec.shortcuts()
        .into_iter()
        .enumerate()
        .filter(move |(_, (from, _))| spec.is_a(ty, spec.target(*from)))
}

/// The manual's rule for what `db.insert` takes.
fn is_standalone(spec: &Spec, ty: usize) -> bool {
    spec.ends_of(ty).filter(|&end| spec.ends[end].bounds.0 > 0).all(|end| {
        let (min, max) = spec.ends[spec.ends[end].opposite].bounds;
        let is_ring = spec
            .concrete(spec.target(end))
            .iter()
            .any(|&other| spec.is_a(other, spec.ends[end].owner));
        spec.fields(ty).contains(&end) && (max != Some(min) || is_ring)
    })
}

fn type_arms(spec: &Spec, ty: usize, in_transaction: bool) -> String {
    let fields =
        each(spec.fields(ty).into_iter().enumerate(), |(index, end)| match spec.ends[end].bounds {
            (0, _) => format!("e{end}: _links[{index}].first().map(typed), "),
            (_, Some(1)) => format!("e{end}: typed(&_links[{index}][0]), "),
            _ => format!("e{end}: non_empty(&_links[{index}]), "),
        });
    let values = each(attributes(spec, ty), |owner| {
        format!("v{owner}: {}, ", if owner == TRANSIENT { "0" } else { "*value" })
    });
    let (new, id) =
        (format!("NewT{ty} {{ {values}{fields} }}"), format!("typed::<T{ty}Id>(object)"));
    let mut arms = format!(
        "Call::Remove {{ ty: {ty}, object }} => self.remove({id}).answer(),
        Call::RemoveAll {{ ty: {ty}, objects }} => self.remove_all(objects.iter().map(typed::<T{ty}Id>)).answer(),
        "
    );
    for owner in [ty].into_iter().chain((ty == 0).then_some(TRANSIENT)) {
        arms += &format!(
            "Call::SetValue {{ ty: {owner}, object, value, is_in_place: false }} => self.edit({id}).map(|mut e| e.set_v{owner}(*value)).answer(),
            Call::SetValue {{ ty: {owner}, object, value, .. }} => self.edit({id}).map(|mut e| e.update_v{owner}(|it| *it = *value)).answer(),\n"
        );
    }
    if spec.types[ty].is_abstract {
        return arms;
    }
    arms += &format!(
        "Call::InsertAll {{ ty: {ty}, news }} => self.insert_all(news.iter().map(|(value, _links)| {new})).answer(),\n"
    );
    if spec.has_records {
        arms += &record_arms(spec, ty);
    }
    if in_transaction || is_standalone(spec, ty) {
        arms += &format!(
            "Call::Insert {{ ty: {ty}, at: None, value, links: _links }} => self.insert({new}).answer(),\n"
        );
    }
    if in_transaction {
        arms += &format!(
            "Call::Reserve {{ ty: {ty} }} => self.reserve::<T{ty}>().answer(),
            Call::Insert {{ ty: {ty}, at: Some(object), value, links: _links }} => self.insert_at({id}, {new}).answer(),\n"
        );
    }
    arms
}

fn record_arms(spec: &Spec, ty: usize) -> String {
    let ends = each(spec.record_ends(ty).into_iter().enumerate(), |(index, end)| {
        match spec.ends[end].bounds {
            (0, Some(1)) => format!("e{end}: _keys[{index}].first().copied(), "),
            (_, Some(1)) => format!("e{end}: _keys[{index}][0], "),
            _ => format!("e{end}: _keys[{index}].clone(), "),
        }
    });
    let values = each(spec.lineage(ty), |owner| format!("v{owner}: *value, "));
    let record = format!("T{ty}Record {{ n{}: *number, {values}{ends} }}", spec.root(ty));
    format!(
        "Call::Record {{ ty: {ty}, object, number, value, keys: _keys }} => match object {{
            Some(object) => self.update_record(typed::<T{ty}Id>(object), {record}).answer(),
            None => self.insert_record({record}).answer(),
        }},\n"
    )
}

/// Notes an object's serial, and compares its record with its view.
fn compare_record(spec: &Spec, ty: usize) -> String {
    if !spec.has_records {
        return String::new();
    }
    let ends = each(
        spec.record_ends(ty).into_iter().filter(|_| !spec.types[ty].is_abstract),
        |end| {
            let field = format!("view.to_record().e{end}");
            let keys =
                if spec.ends[end].bounds == (1, Some(1)) { format!("[{field}]") } else { field };
            format!(
                "assert!({keys}.into_iter().map(|key| ObjectId::from(self.t{root}_by_n{root}(key).unwrap().id())).eq::<Vec<ObjectId>>({}));\n",
                read(spec, end, &format!("e{end}")),
                root = spec.root(spec.target(end)),
            )
        },
    );
    format!("note(&mut snapshot.numbers, id, view.n{}()); {ends}", spec.root(ty))
}

fn end_arms(spec: &Spec, ty: usize, end: usize, in_transaction: bool) -> String {
    let id = format!("T{}Id", spec.target(end));
    let (bounds, target) = (spec.ends[end].bounds, format!("typed::<{id}>(target)"));
    let mut edits = match bounds {
        (0, Some(1)) => vec![
            ("Set(Some(target))", format!("set_e{end}(Some({target}))")),
            ("Set(None)", format!("set_e{end}(None)")),
        ],
        (_, Some(1)) => vec![("Set(Some(target))", format!("set_e{end}({target})"))],
        _ => vec![
            ("MoveTo(index, target)", format!("e{end}_mut().move_to(*index, {target})")),
            (
                "Before(anchor, target)",
                format!("e{end}_mut().insert_before(typed::<{id}>(anchor), {target})"),
            ),
            (
                "After(anchor, target)",
                format!("e{end}_mut().insert_after(typed::<{id}>(anchor), {target})"),
            ),
        ],
    };
    if !spec.is_to_one(end) && !in_transaction {
        edits.push(("Sort", format!("e{end}_mut().sort_by_key(|it| it.v{}())", spec.target(end))));
    }
    if !spec.is_to_one(end) && spec.is_writable(end) {
        edits.extend([
            ("Add(target)", format!("e{end}_mut().add({target})")),
            ("Remove(target)", format!("e{end}_mut().remove({target})")),
            ("Insert(index, target)", format!("e{end}_mut().insert(*index, {target})")),
            ("Extend(targets)", format!("e{end}_mut().extend(all_typed::<{id}>(targets))")),
            ("Replace(targets)", format!("e{end}_mut().set(all_typed::<{id}>(targets))")),
            ("Retain(targets)", format!("e{end}_mut().retain(among(targets))")),
        ]);
        edits.extend(
            (in_transaction || bounds.0 == 0).then(|| ("Clear", format!("e{end}_mut().clear()"))),
        );
    }
    each(edits, |(pattern, method)| {
        format!(
            "Call::Edit {{ ty: {ty}, end: {end}, object, edit: Edit::{pattern} }} =>
                self.edit(typed::<T{ty}Id>(object)).map(|mut e| e.{method}).answer(),\n"
        )
    })
}

fn snapshot(spec: &Spec) -> String {
    let types = each(0..spec.types.len(), |ty| {
        let ends = each(spec.ends_of(ty), |end| {
            format!(
                "note(&mut snapshot.ends, ({end}, id), {});\n",
                read(spec, end, &format!("e{end}"))
            )
        });
        let shortcuts = each(shortcuts_of(spec, ty), |(index, (from, to))| {
            let players = read(spec, spec.ends[from].opposite, &format!("s{from}_{to}"));
            format!("note(&mut snapshot.shortcuts, ({index}, id), {players});\n")
        });
        let values = each(attributes(spec, ty), |owner| {
            format!("note(&mut snapshot.values, ({owner}, id), view.v{owner}());\n")
        });
        let can_be_owned = spec.ends_of(ty).any(|end| spec.ends[spec.ends[end].opposite].owns);
        let owner = if can_be_owned {
            "view.owner().inspect(|&owner| note(&mut snapshot.owners, id, owner));"
        } else {
            ""
        };
        format!(
            "for view in self.all::<T{ty}>() {{
                let id = ObjectId::from(view.id());
                assert_eq!(self.get(view.id()), Some(view));
                snapshot.all.push(id);
                {values}{owner}
                {ends}{shortcuts}{}{}
            }}",
            compare_record(spec, ty),
            look_up(spec, ty)
        )
    });
    let indexes =
        each((0..spec.types.len()).filter(|&ty| !spec.types[ty].index.is_empty()), |ty| {
            let names: Vec<String> =
                spec.types[ty].index.iter().map(|owner| format!("v{owner}")).collect();
            let (method, key) =
                (names.join("_and_"), each(&names, |name| format!("view.{name}(),")));
            format!(
                "let mut sorted: Vec<_> = self.all::<T{ty}>().collect();
            sorted.sort_by_key(|view| ({key}));
            assert_eq!(self.t{ty}s_by_{method}().collect::<Vec<_>>(), sorted);"
            )
        });
    format!(
        "self.check().unwrap();
        let mut snapshot = Snapshot::default();
        {types}{indexes}
        Ok(snapshot.without_empty_lists())"
    )
}

/// Reads a member with the multiplicity of `end`, in a way that compiles only for that multiplicity.
fn read(spec: &Spec, end: usize, member: &str) -> String {
    match spec.ends[end].bounds {
        (0, Some(1)) => {
            format!("view.{member}().map_or(vec![], |target| vec![target.id().into()])")
        }
        (_, Some(1)) => format!("vec![view.{member}().id().into()]"),
        (0, _) => format!("ids::<_>(view.{member}() as relations_runtime::Objects<_>)"),
        _ => format!("ids::<_>(view.{member}() as relations_runtime::NonEmpty<_>)"),
    }
}

fn look_up(spec: &Spec, ty: usize) -> String {
    if spec.types[ty].key.is_empty() {
        return String::new();
    }
    let parts = each(&spec.types[ty].key, |part| match *part {
        Part::Value(owner) => format!("view.v{owner}(), "),
        Part::End(end) if spec.ends[end].bounds.0 == 0 => {
            format!("match view.e{end}() {{ Some(target) => target.id(), None => continue }}, ")
        }
        Part::End(end) => format!("view.e{end}().id(), "),
    });
    format!(
        "assert_eq!(self.t{ty}_by_{}({parts}), Some(view));",
        key_members(spec, ty).join("_and_")
    )
}
