//! A copy of a model's objects and links that only the change feed keeps up to date.

use relations_runtime::{Change, ObjectId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facade::Snapshot;
use super::spec::Spec;

pub struct Mirror {
    objects: FxHashSet<ObjectId>,
    ends: FxHashMap<(usize, ObjectId), Vec<ObjectId>>,
    /// The values that no change has touched, since the feed does not tell the new one.
    values: FxHashMap<(usize, ObjectId), u8>,
}

/// Members are called `e3` and `v0`.
fn number(member: &str) -> usize {
    member[1..].parse().unwrap()
}

impl Mirror {
    pub fn of(snapshot: Snapshot) -> Self {
        Self {
            objects: snapshot.all.into_iter().collect(),
            ends: snapshot.ends,
            values: snapshot.values,
        }
    }

    pub fn apply(&mut self, spec: &Spec, change: Change) {
        match change {
            Change::Created { object, .. } => assert!(self.objects.insert(object)),
            Change::Removed { object, .. } => {
                assert!(self.objects.remove(&object));
                assert!(self.ends.keys().all(|key| key.1 != object), "{object:?} is still linked");
                self.values.retain(|key, _| key.1 != object);
            }
            Change::Set { object, member, .. } => {
                assert!(self.objects.contains(&object));
                self.values.remove(&(number(member), object));
            }
            Change::Linked { object, member, target, .. } => {
                for (key, target) in halves(spec, object, member, target) {
                    assert!(self.objects.contains(&target));
                    self.ends.entry(key).or_default().push(target);
                }
            }
            Change::Unlinked { object, member, target, .. } => {
                halves(spec, object, member, target)
                    .for_each(|(key, target)| self.take(key, target));
            }
            Change::Moved { object, member, target, index, .. } => {
                self.take((number(member), object), target);
                self.ends.entry((number(member), object)).or_default().insert(index, target);
            }
            _ => panic!("{change:?} is not known here"),
        }
    }

    fn take(&mut self, key: (usize, ObjectId), target: ObjectId) {
        let targets = self.ends.get_mut(&key).unwrap();
        targets.remove(targets.iter().position(|&other| other == target).unwrap());
        if targets.is_empty() {
            self.ends.remove(&key);
        }
    }

    pub fn compare(&mut self, snapshot: Snapshot) {
        assert_eq!(self.objects, snapshot.all.into_iter().collect());
        assert_eq!(self.ends, snapshot.ends);
        assert!(
            self.values.iter().all(|(key, value)| snapshot.values[key] == *value),
            "a value changed unannounced"
        );
        self.values = snapshot.values;
    }
}

fn halves(
    spec: &Spec,
    object: ObjectId,
    member: &str,
    target: ObjectId,
) -> impl Iterator<Item = ((usize, ObjectId), ObjectId)> {
    let end = number(member);
    assert!(spec.ends[end].is_declared);
    let halves = [((end, object), target), ((spec.ends[end].opposite, target), object)];
    halves.into_iter().skip(usize::from(halves[0] == halves[1]))
}
