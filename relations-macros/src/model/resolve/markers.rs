//! Checks that each marker stands where it is allowed, and gathers those of one declaration.

use proc_macro2::{Ident, TokenStream};

use super::records::RecordMarker;
use crate::diagnostic::{Diagnostics, Place, error, list};
use crate::model::{Cached, Derives, OnDelete};
use crate::syntax::{Expr, Marker, MarkerKind, Markers, SqlMarker};

const LINKS_ONLY: &str = "it belongs on a stored member whose type is an entity";
const DERIVABLE: [&str; 4] = ["Debug", "Clone", "Serialize", "Deserialize"];

/// A kind of declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Model,
    ModelType,
    Type,
    Attribute,
    Link,
    Shortcut,
    Derived,
    /// A method, or a query with parameters.
    Function,
    /// A query without parameters.
    Query,
}

/// The markers of one declaration, without those that do not belong there.
#[derive(Default)]
pub struct Settings {
    pub docs: TokenStream,
    pub derives: Derives,
    pub keys: Vec<KeyMarker>,
    pub default: Option<TokenStream>,
    pub on_delete: Option<OnDelete>,
    pub owns: Option<Place>,
    /// What `#[cached]` and `#[invariant]` say together.
    pub cached: Option<Cached>,
    is_marked_cached: bool,
    pub in_place: Option<Place>,
    pub transient: Option<Place>,
    pub ordered: Option<Place>,
    pub acyclic: Option<Place>,
    pub former_names: Vec<Ident>,
    pub serial: Option<Place>,
    pub record: Option<RecordMarker>,
    pub version: Option<u32>,
    pub sql: Option<(SqlMarker, Place)>,
}

/// `#[unique]` or `#[index]`.
pub struct KeyMarker {
    pub is_unique: bool,
    /// Empty if the marker stands on its one member.
    pub members: Vec<Ident>,
    pub place: Place,
}

impl Settings {
    fn add_cache(&mut self, reads: Option<Vec<Expr>>) -> &mut Cached {
        let cached = self.cached.get_or_insert_default();
        if let Some(paths) = reads {
            cached.reads.get_or_insert_default().extend(paths);
        }
        cached
    }

    /// Adds a key or an index. Returns `true`, and adds nothing, if the member has that marker
    /// already.
    fn add_key(&mut self, is_unique: bool, members: Vec<Ident>, place: Place) -> bool {
        let is_repeated =
            members.is_empty() && self.keys.iter().any(|key| key.is_unique == is_unique);
        self.keys.extend((!is_repeated).then_some(KeyMarker { is_unique, members, place }));
        is_repeated
    }
}

impl Site {
    fn description(self) -> &'static str {
        match self {
            Self::Model => "the `model` line",
            Self::ModelType => "a model type",
            Self::Type => "a type",
            Self::Attribute => "an attribute",
            Self::Link => "a link",
            Self::Shortcut => "a shortcut",
            Self::Derived => "a derived member",
            Self::Function => "a method, or a query with parameters",
            Self::Query => "a query",
        }
    }
}

/// A marker's name, the sites where it may stand, and the help for a user who put it elsewhere.
fn rule(kind: &MarkerKind) -> (&'static str, &'static [Site], &'static str) {
    match kind {
        MarkerKind::Derive(_) => (
            "derive(…)",
            &[Site::Model],
            "put it on the `model` line; ids and views already have the usual traits",
        ),
        MarkerKind::Unique => (
            "unique",
            &[Site::Attribute, Site::Link],
            "put it on a stored member, or list the members on the type: `#[unique(a, b)]`",
        ),
        MarkerKind::UniqueTogether(_) => (
            "unique(…)",
            &[Site::Type],
            "put it above the `entity` or `relation`; a key of one member is just `#[unique]`",
        ),
        MarkerKind::Index => (
            "index",
            &[Site::Attribute, Site::Derived],
            "put it on a stored or cached attribute, or list the attributes on the type: `#[index(a, b)]`",
        ),
        MarkerKind::IndexTogether(_) => (
            "index(…)",
            &[Site::Type],
            "put it above the `entity` or `relation`; an index on one attribute is just `#[index]`",
        ),
        MarkerKind::Default(_) => {
            ("default(…)", &[Site::Attribute], "only a stored attribute can have a default")
        }
        MarkerKind::Cached(_) => (
            "cached",
            &[Site::Derived, Site::Query],
            "only a derived member, `name: Type = expression`, or a query, `fn name() -> Type = expression`, can be cached",
        ),
        MarkerKind::RenamedFrom(_) => (
            "renamed_from(…)",
            &[Site::Model, Site::Type, Site::Attribute, Site::Link],
            "remove it; only the model, its types and their stored members are named in a saved file",
        ),
        MarkerKind::Invariant(_) => (
            "invariant",
            &[Site::Derived],
            "an invariant is a derived member: `#[invariant] name: bool = expression`",
        ),
        MarkerKind::InPlace => {
            ("in_place", &[Site::Attribute], "only a stored attribute can be updated in place")
        }
        MarkerKind::Transient => {
            ("transient", &[Site::Attribute], "only a stored attribute can be transient")
        }
        MarkerKind::Serial => (
            "serial",
            &[Site::Attribute],
            "it belongs on a stored attribute: `#[serial] number: u64`",
        ),
        MarkerKind::Record(_) => (
            "record",
            &[Site::Model, Site::Type, Site::Attribute, Site::Link],
            "a record has only stored members; put it on one, on a type or on the `model` line",
        ),
        MarkerKind::Version(_) => ("version(…)", &[Site::Model], "put it on the `model` line"),
        MarkerKind::Sql(SqlMarker { column_type: Some(_), .. }) => (
            "sql(type = …)",
            &[Site::Attribute],
            "only the column of a stored attribute can be given a type",
        ),
        MarkerKind::Sql(_) => (
            "sql(…)",
            &[Site::Type, Site::Attribute, Site::Link],
            "only a type has a table, and only a stored member has a column",
        ),
        // A valid `#[retired]` has left the tree with its declaration, so any that remains is
        // misplaced.
        MarkerKind::Retired => (
            "retired",
            &[],
            "only a model's types and their stored members are in a saved file; remove anything else",
        ),
        MarkerKind::Ordered => ("ordered", &[Site::Link], "it belongs on a role of a relation"),
        MarkerKind::Owns => ("owns", &[Site::Link], LINKS_ONLY),
        MarkerKind::Acyclic => (
            "acyclic",
            &[Site::Link, Site::Shortcut, Site::Derived],
            "it belongs on a link, a shortcut, or a derived member that is a path of links",
        ),
        MarkerKind::OnDelete(_) => ("on_delete(…)", &[Site::Link], LINKS_ONLY),
    }
}

/// Gathers the markers of one declaration, and reports those that are misplaced or repeated.
pub fn settings(markers: Markers, site: Site, diagnostics: &mut Diagnostics) -> Settings {
    let mut settings = Settings { docs: markers.docs, ..Settings::default() };
    for Marker { kind, place } in markers.list {
        let (name, sites, help) = rule(&kind);
        if !sites.contains(&site) {
            let message = format!("`#[{name}]` cannot stand on {}", site.description());
            diagnostics.push(error(place, message).help(help));
            continue;
        }
        let is_repeated = match kind {
            MarkerKind::Derive(traits) => {
                traits
                    .into_iter()
                    .for_each(|name| derive(name, &mut settings.derives, diagnostics));
                false
            }
            MarkerKind::Unique => settings.add_key(true, Vec::new(), place),
            MarkerKind::UniqueTogether(members) => settings.add_key(true, members, place),
            MarkerKind::Index => settings.add_key(false, Vec::new(), place),
            MarkerKind::IndexTogether(members) => settings.add_key(false, members, place),
            MarkerKind::Default(value) => settings.default.replace(value).is_some(),
            MarkerKind::Cached(reads) => {
                settings.add_cache(reads);
                std::mem::replace(&mut settings.is_marked_cached, true)
            }
            MarkerKind::Invariant(reads) => {
                settings.add_cache(reads).invariant.replace(place).is_some()
            }
            MarkerKind::InPlace => settings.in_place.replace(place).is_some(),
            MarkerKind::Transient => settings.transient.replace(place).is_some(),
            MarkerKind::Ordered => settings.ordered.replace(place).is_some(),
            MarkerKind::RenamedFrom(names) => {
                settings.former_names.extend(names);
                false
            }
            MarkerKind::Serial => settings.serial.replace(place).is_some(),
            MarkerKind::Version(number) => settings.version.replace(number).is_some(),
            MarkerKind::Sql(marker) => settings.sql.replace((marker, place)).is_some(),
            MarkerKind::Retired => false,
            MarkerKind::Record(arguments) => {
                settings.record.get_or_insert_with(|| RecordMarker::at(place)).add(arguments);
                false
            }
            MarkerKind::Owns => settings.owns.replace(place).is_some(),
            MarkerKind::Acyclic => settings.acyclic.replace(place).is_some(),
            MarkerKind::OnDelete(action) => settings.on_delete.replace(action).is_some(),
        };
        if is_repeated {
            diagnostics
                .push(error(place, format!("`#[{name}]` is given twice")).help("remove one"));
        }
    }
    settings
}

fn derive(name: Ident, derives: &mut Derives, diagnostics: &mut Diagnostics) {
    match name.to_string().as_str() {
        "Debug" => derives.debug = Some(name),
        "Clone" => derives.clone = Some(name),
        "Serialize" | "Deserialize" if !cfg!(feature = "serde") => diagnostics.push(
            error(&name, format!("`{name}` needs the `serde` feature of `relations-runtime`"))
                .help("add `features = [\"serde\"]` to that dependency in `Cargo.toml`"),
        ),
        "Serialize" => derives.serialize = Some(name),
        "Deserialize" => derives.deserialize = Some(name),
        // Every model implements `Default` anyway.
        "Default" => {}
        written => {
            diagnostics.push(error(&name, format!("a model cannot derive `{name}`")).suggest(
                written,
                DERIVABLE,
                format!("it can derive {}", list(DERIVABLE)),
            ))
        }
    }
}
