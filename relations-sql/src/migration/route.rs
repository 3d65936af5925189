//! Decides whether a declaration is the stored one, an older one or a later one, and so how the
//! database is opened.
//!
//! Versions decide that: version 3 migrates a database of version 2, and version 1 may use it only
//! if version 2 was additive. Without versions, a declaration is older if the database has had it
//! before, and later only if no older program could ask for its changes. This relies on each
//! migration recording the layout that it replaces.

use super::Upgrade;
use super::changes::changes;
use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Design, Layout, Mapping, can_fill_defaults, is_extension, is_same};
use crate::system::metadata::{self, FORMAT, Metadata};

/// What must be done to open a database.
pub(crate) enum Route {
    /// Nothing: the stored declaration is this one, or only adds to it.
    Open,
    Migrate,
    /// Run an upgrade. Unless its `old` declaration `is_stored` already, first migrate to that.
    Upgrade {
        upgrade: Upgrade,
        old: Box<Design>,
        is_stored: bool,
    },
}

/// How a program's declaration relates to the stored one.
#[derive(PartialEq)]
enum Age {
    Same,
    /// It is older, and the stored one only adds to it. Any other older declaration is an error.
    Older,
    Later,
}

/// The declarations that migrations have replaced. They are read at most once, and only if needed.
struct History<'a> {
    engine: &'a mut dyn Engine,
    layouts: Option<Vec<Layout>>,
}

impl<'a> History<'a> {
    fn new(engine: &'a mut dyn Engine) -> Self {
        Self { engine, layouts: None }
    }

    fn layouts(&mut self) -> Result<&[Layout]> {
        let layouts =
            self.layouts.take().map_or_else(|| metadata::former_layouts(self.engine), Ok)?;
        Ok(self.layouts.insert(layouts))
    }
}

impl Route {
    /// `model` may be any model of the design's type. Its contents are not read.
    pub(crate) fn find(
        engine: &mut dyn Engine,
        metadata: &Metadata,
        (design, model): (&Design, &dyn AnyModel),
        upgrades: &[Upgrade],
    ) -> Result<Self> {
        let (stored, is_current) = (&metadata.layout, metadata.format == FORMAT);
        let history = &mut History::new(engine);
        match age_of(history, stored, &design.layout)? {
            Age::Same | Age::Older if is_current => return Ok(Self::Open),
            Age::Same => return Ok(Self::Migrate),
            Age::Older => return Err(Error::Outdated),
            Age::Later => {}
        }
        let mut olds = Vec::new();
        for upgrade in upgrades {
            olds.push((upgrade, upgrade.design(history.engine.dialect())?));
        }
        // The earliest upgrade that lies ahead is taken, even if the database is not yet at its
        // version. Going past it would skip the code that converts the values.
        olds.sort_by_key(|(_, old)| (old.layout.version, !is_same(stored, &old.layout)));
        let mut is_passed_over = false;
        for (upgrade, old) in olds {
            let is_stored = match age_of(history, stored, &old.layout) {
                Ok(Age::Same) => true,
                Ok(Age::Later) => match require_later(stored, (&old, &*upgrade.empty())) {
                    Ok(()) => false,
                    Err(_) if old.layout.version.is_none() => continue,
                    Err(error) => return Err(error),
                },
                Ok(Age::Older) => {
                    is_passed_over = true;
                    continue;
                }
                Err(Error::Outdated) => continue,
                Err(Error::Foreign { .. }) if old.layout.version < stored.version => continue,
                Err(error) => return Err(error),
            };
            return Ok(Self::Upgrade { upgrade: upgrade.clone(), old: Box::new(old), is_stored });
        }
        if is_passed_over {
            return Err(Error::foreign(
                "its declaration adds to one that has an upgrade, which has yet to run; give \
                 `upgrade_from` the declaration that it holds",
            ));
        }
        if !is_of_model(stored, design)
            && history.layouts()?.iter().any(|it| it.model == design.layout.model)
        {
            return Err(Error::Outdated);
        }
        require_later(stored, (design, model)).map(|()| Self::Migrate)
    }
}

/// Fails unless a running program can go on with the database as it is now.
pub(crate) fn fits(engine: &mut dyn Engine, metadata: &Metadata, own: &Layout) -> Result<()> {
    if age_of(&mut History::new(engine), &metadata.layout, own)? == Age::Later
        || metadata.format != FORMAT
    {
        return Err(Error::foreign(
            "it has gone back to an earlier declaration or format; open it again",
        ));
    }
    Ok(())
}

fn age_of(history: &mut History<'_>, stored: &Layout, own: &Layout) -> Result<Age> {
    let goes_on = |is_recent: bool| match is_recent
        && is_extension(own, stored)
        && can_fill_defaults(own, stored)
    {
        true => Ok(Age::Older),
        false => Err(Error::Outdated),
    };
    if own.version > stored.version {
        return Ok(Age::Later);
    }
    if own.version == stored.version && is_same(stored, own) && can_fill_defaults(own, stored) {
        return Ok(Age::Same);
    }
    let former_layouts = history.layouts()?;
    if own.model != stored.model
        && former_layouts.iter().all(|it| it.model != own.model)
        && own.version < stored.version
    {
        return Err(other_model(stored, own));
    }
    if own.version < stored.version {
        return goes_on(own.version >= stored.oldest_version);
    }
    if let Some(version) = own.version {
        return Err(Error::foreign(format!(
            "it holds another declaration under the same `#[version({version})]`; raise the version"
        )));
    }
    // Adding a member and retiring it again gives the same tables as the first declaration. That
    // declaration is a later one all the same, and is told by what it retires.
    let is_it = |former: &&Layout| {
        is_same(former, own) && (former.past == own.past || !retires(own, stored))
    };
    match former_layouts.iter().filter(is_it).map(|it| it.generation).max() {
        Some(generation) => goes_on(generation == stored.generation),
        None => Ok(Age::Later),
    }
}

/// Whether a declaration retires or renames something that `stored` has and it lacks.
fn retires(own: &Layout, stored: &Layout) -> bool {
    let count = |layout: &Layout, name: &String| {
        let names =
            layout.attributes().map(|it| &it.2.name).chain(layout.ends.iter().map(|it| &it.name));
        names.chain(layout.types.iter().map(|it| &it.name)).filter(|it| *it == name).count()
    };
    own.past.iter().any(|name| count(stored, name) > count(own, name))
}

fn is_of_model(stored: &Layout, design: &Design) -> bool {
    stored.model == design.layout.model || design.schema.former_names.contains(&&*stored.model)
}

fn other_model(stored: &Layout, own: &Layout) -> Error {
    Error::foreign(format!("it holds a `{}`, not a `{}`", stored.model, own.model))
}

/// Fails unless the design may replace the stored declaration.
fn require_later(stored: &Layout, (design, model): (&Design, &dyn AnyModel)) -> Result<()> {
    if !is_of_model(stored, design) {
        return Err(other_model(stored, &design.layout));
    }
    if design.layout.version.is_some() {
        return Ok(());
    }
    let mapping = Mapping::new(stored, design, model.contents());
    match changes(stored, design, &mapping).into_iter().find(|it| it.may_be_older) {
        Some(change) => Err(Error::foreign(format!(
            "{}. An older program could ask for this too, so it takes a `#[version(…)]` on the model",
            change.text
        ))),
        None => Ok(()),
    }
}
