//! The workload on slotmaps, with a `Vec` of keys at each end.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use slotmap::{SlotMap, new_key_type};

use super::{Campus, InBulk, Registrar};
use crate::peers::remove_in_order;

new_key_type! {
    pub struct StudentKey;
    pub struct CourseKey;
    pub struct RecordKey;
}

struct Student {
    year: u32,
    enrollments: Vec<RecordKey>,
}

struct Course {
    credits: u32,
    enrollments: Vec<RecordKey>,
}

/// What the slotmap of enrollments holds, if they have no supertype.
#[derive(Clone, Copy)]
pub struct Enrollment {
    student: StudentKey,
    course: CourseKey,
    grade: u32,
}

/// What it holds if they have one.
pub enum Record {
    Enrollment(Enrollment),
    #[expect(dead_code, reason = "the model declares it, and the workload makes none")]
    Transfer {
        grade: u32,
        year: u32,
    },
}

/// Either of those.
pub trait Stored: From<Enrollment> + 'static {
    fn enrollment(&self) -> &Enrollment;
}

impl Stored for Enrollment {
    fn enrollment(&self) -> &Enrollment {
        self
    }
}

impl From<Enrollment> for Record {
    fn from(enrollment: Enrollment) -> Self {
        Self::Enrollment(enrollment)
    }
}

impl Stored for Record {
    fn enrollment(&self) -> &Enrollment {
        let Self::Enrollment(enrollment) = self else { panic!("not an enrollment") };
        enrollment
    }
}

/// What a careful programmer writes without the macro. With `HAS_KEY`, a pair enrolls only once.
pub struct ByHand<R = Enrollment, const HAS_KEY: bool = false> {
    students: SlotMap<StudentKey, Student>,
    courses: SlotMap<CourseKey, Course>,
    records: SlotMap<RecordKey, R>,
    by_pair: HashMap<(StudentKey, CourseKey), RecordKey>,
}

impl<R, const HAS_KEY: bool> Default for ByHand<R, HAS_KEY> {
    fn default() -> Self {
        Self {
            students: SlotMap::default(),
            courses: SlotMap::default(),
            records: SlotMap::default(),
            by_pair: HashMap::new(),
        }
    }
}

impl<R: Stored, const HAS_KEY: bool> Registrar for ByHand<R, HAS_KEY> {
    type Student = StudentKey;
    type Course = CourseKey;
    type Enrollment = RecordKey;

    fn add_student(&mut self, year: u32) -> StudentKey {
        self.students.insert(Student { year, enrollments: Vec::new() })
    }

    fn add_course(&mut self, credits: u32) -> CourseKey {
        self.courses.insert(Course { credits, enrollments: Vec::new() })
    }

    fn enroll(&mut self, &student: &StudentKey, &course: &CourseKey, grade: u32) -> RecordKey {
        let ends = [&mut self.students[student].enrollments, &mut self.courses[course].enrollments];
        let mut insert = || self.records.insert(Enrollment { student, course, grade }.into());
        let key = match HAS_KEY.then(|| self.by_pair.entry((student, course))) {
            None => insert(),
            Some(Entry::Vacant(place)) => *place.insert(insert()),
            Some(Entry::Occupied(_)) => panic!("the pair is enrolled already"),
        };
        ends.into_iter().for_each(|end| end.push(key));
        key
    }

    fn withdraw(&mut self, &key: &RecordKey) {
        let Enrollment { student, course, .. } =
            *self.records.remove(key).expect("a live key").enrollment();
        if HAS_KEY {
            self.by_pair.remove(&(student, course));
        }
        remove_in_order(&mut self.students[student].enrollments, |&it| it == key);
        remove_in_order(&mut self.courses[course].enrollments, |&it| it == key);
    }
}

impl<R: Stored, const HAS_KEY: bool> InBulk for ByHand<R, HAS_KEY> {
    fn enroll_all(
        &mut self,
        all: impl ExactSizeIterator<Item = (StudentKey, CourseKey, u32)>,
    ) -> Vec<RecordKey> {
        self.records.reserve(all.len());
        self.by_pair.reserve(if HAS_KEY { all.len() } else { 0 });
        all.map(|(student, course, grade)| self.enroll(&student, &course, grade)).collect()
    }

    fn withdraw_all(&mut self, all: &[RecordKey]) {
        all.iter().for_each(|key| self.withdraw(key));
    }
}

impl<R: Stored, const HAS_KEY: bool> Campus for ByHand<R, HAS_KEY> {
    fn total_credits(&self) -> u64 {
        let keys = self.students.values().flat_map(|student| &student.enrollments);
        keys.map(|&key| u64::from(self.courses[self.records[key].enrollment().course].credits))
            .sum()
    }

    fn total_years(&self) -> u64 {
        let keys = self.courses.values().flat_map(|course| &course.enrollments);
        keys.map(|&key| u64::from(self.students[self.records[key].enrollment().student].year)).sum()
    }

    fn grades(&self, &course: &CourseKey) -> impl Iterator<Item = u32> {
        self.courses[course].enrollments.iter().map(|&key| self.records[key].enrollment().grade)
    }
}
