//! Translates the indexes of one layout to those of another, where the names are the same. It
//! follows no renames; a [`Mapping`](super::Mapping) does that.

use hashbrown::HashMap;
use relations_runtime::__private::{AttributeIx, EndIx, TypeIx};

use super::Layout;

/// For each type, attribute and end of one layout, its index in another.
#[derive(Clone)]
pub(crate) struct Pairing {
    types: Vec<Option<TypeIx>>,
    attributes: HashMap<AttributeIx, AttributeIx>,
    ends: Vec<Option<EndIx>>,
}

impl Pairing {
    pub(crate) fn new(from: &Layout, to: &Layout) -> Self {
        let by_name: HashMap<&str, TypeIx> = to.types.iter().map(|it| &*it.name).zip(0..).collect();
        let types: Vec<_> = from.types.iter().map(|it| by_name.get(&*it.name).copied()).collect();
        let members: HashMap<_, _> =
            to.attributes().map(|(ty, _, it)| ((ty, &*it.name), it.index)).collect();
        let attributes = from.attributes().filter_map(|(ty, _, it)| {
            Some((it.index, *members.get(&(types[usize::from(ty)]?, &*it.name))?))
        });
        // A link is matched by its declared end, so that its inverse may change its name.
        let declared = (0..to.ends.len() as EndIx).filter(|&end| to.declared(end) == end);
        let links: HashMap<_, _> =
            declared.map(|it| ((to.end(it).owner, &*to.end(it).name), it)).collect();
        let ends = (0..from.ends.len() as EndIx).map(|end| {
            let declared = from.end(from.declared(end));
            let found = *links.get(&(types[usize::from(declared.owner)]?, &*declared.name))?;
            Some(if from.declared(end) == end { found } else { to.end(found).opposite })
        });
        Self { attributes: attributes.collect(), ends: ends.collect(), types }
    }

    pub(crate) fn ty(&self, ty: TypeIx) -> Option<TypeIx> {
        *self.types.get(usize::from(ty))?
    }

    pub(crate) fn attribute(&self, attribute: AttributeIx) -> Option<AttributeIx> {
        self.attributes.get(&attribute).copied()
    }

    pub(crate) fn end(&self, end: EndIx) -> Option<EndIx> {
        *self.ends.get(usize::from(end))?
    }
}
