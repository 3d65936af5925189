//! Adds stored attributes.

use super::Resolver;
use super::markers::{KeyMarker, Settings, Site, settings};
use crate::diagnostic::error;
use crate::model::{Attribute, AttributeIx, Member, Name, TypeIx, ValueType};
use crate::multiplicity::{Bounds, Multiplicity};
use crate::syntax::MemberDecl;

impl Resolver<'_> {
    pub(super) fn add_attribute(
        &mut self,
        owner: TypeIx,
        name: Name,
        ty: ValueType,
        decl: MemberDecl,
    ) -> bool {
        let mut settings = settings(decl.markers, Site::Attribute, self.diagnostics);
        let is_serial = self.accept_serial(&name, &ty, decl.bounds, &mut settings);
        self.model[owner].is_partial |= settings.serial.is_some() && !is_serial;
        let Settings {
            docs, keys, default, former_names, in_place, transient, record, sql, ..
        } = settings;
        let (bounds, in_place) = (decl.bounds, self.only_in_a_model("in_place", in_place));
        let transient = self.only_in_a_model("transient", transient);
        if let (Some(marker), true, None) = (transient, bounds.is_required(), &default) {
            let message =
                format!("`{name}` is not saved, so it needs a value to start with after loading");
            self.diagnostics.push(
                error(marker, message).help("add `#[default(value)]`, or make it `?` or `*`"),
            );
        }
        let member = Member::Attribute(AttributeIx(self.model.attributes.len()));
        self.model.attributes.push(Attribute {
            name: name.clone(),
            docs,
            owner,
            ty,
            bounds,
            default,
            is_in_place: in_place.is_some(),
            is_transient: transient.is_some(),
            is_serial,
            former_names: former_names.iter().map(Name::written).collect(),
        });
        if !self.name_member(owner, member, "an attribute".to_owned(), "rename one of them") {
            self.model.attributes.pop();
            return false;
        }
        self.pending_keys.extend(keys.into_iter().map(|key| (owner, vec![name.clone()], key)));
        self.record_markers.members.extend(record.map(|marker| (member, marker)));
        self.add_sql_marker(owner, Some(member), sql);
        true
    }

    /// Returns whether the attribute is a valid `#[serial]`. A serial is also a key, so this adds
    /// `#[unique]` to its settings.
    fn accept_serial(
        &mut self,
        name: &Name,
        ty: &ValueType,
        bounds: Bounds,
        settings: &mut Settings,
    ) -> bool {
        let Some(place) = self.only_in_a_model("serial", settings.serial) else { return false };
        if !settings.keys.iter().any(|key| key.is_unique)
            && matches!(ty, ValueType::Primitive(_))
            && !ty.is_float()
            && !bounds.is_many()
        {
            settings.keys.insert(0, KeyMarker { is_unique: true, members: Vec::new(), place });
        }
        let others = [
            ("default(…)", settings.default.is_some()),
            ("transient", settings.transient.take().is_some()),
            ("in_place", settings.in_place.take().is_some()),
        ];
        let is_unsigned = matches!(ty, ValueType::Primitive(it) if it.starts_with('u'));
        if !is_unsigned || bounds != Multiplicity::One.into() {
            let unfit =
                error(place, format!("`{name}` cannot be a serial: that is one unsigned integer"));
            self.diagnostics.push(unfit.help(format!("write `#[serial] {name}: u64`")));
            return false;
        }
        if let Some((other, _)) = others.into_iter().find(|&(_, is_there)| is_there) {
            let both = error(
                place,
                format!("the model fills in `{name}` for good, so it cannot be `#[{other}]` too"),
            );
            self.diagnostics.push(both.help("remove one of the markers"));
        }
        true
    }
}
