//! Our layout written out by hand, with no journal, no rules and no errors. It shows how much of
//! our time goes to the layout itself.

use smallvec::SmallVec;

use super::{Campus, Registrar};

/// The name of this side.
pub const NAME: &str = "our layout by hand";

/// A row, and its version.
#[derive(Clone, Copy)]
pub struct Id(u32, u32);

/// A player's enrollments, and beside them the other players. Each takes half a cache line.
type Lanes = [SmallVec<[u32; 6]>; 2];

/// The students, or the courses.
#[derive(Default)]
struct Players {
    versions: Vec<u32>,
    values: Vec<u32>,
    lists: Vec<Lanes>,
    /// By enrollment.
    roles: Vec<u32>,
}

impl Players {
    fn add(&mut self, value: u32) -> Id {
        self.versions.push(1);
        self.values.push(value);
        self.lists.push(Lanes::default());
        Id(self.values.len() as u32 - 1, 1)
    }

    fn link(&mut self, Id(row, version): Id, enrollment: u32, other: Id) {
        assert_eq!(self.versions[row as usize], version);
        put(&mut self.roles, enrollment, row);
        let [enrollments, others] = &mut self.lists[row as usize];
        enrollments.push(enrollment);
        others.push(other.0);
    }

    fn unlink(&mut self, enrollment: u32) {
        let lanes = &mut self.lists[self.roles[enrollment as usize] as usize];
        let position = lanes[0].iter().position(|&it| it == enrollment).expect("it is linked");
        lanes.iter_mut().for_each(|lane| _ = lane.remove(position));
    }

    fn total_of(&self, others: &Self) -> u64 {
        let rows = self.lists.iter().flat_map(|lanes| &lanes[1]);
        rows.map(|&row| u64::from(others.values[row as usize])).sum()
    }
}

fn put(column: &mut Vec<u32>, row: u32, value: u32) {
    match column.get_mut(row as usize) {
        Some(cell) => *cell = value,
        None => column.push(value),
    }
}

/// Columns by row, a version for each row, and two lanes at each to-many end.
#[derive(Default)]
pub struct BareLayout {
    students: Players,
    courses: Players,
    versions: Vec<u32>,
    grades: Vec<u32>,
    free: Vec<u32>,
}

impl Registrar for BareLayout {
    type Student = Id;
    type Course = Id;
    type Enrollment = Id;

    fn add_student(&mut self, year: u32) -> Id {
        self.students.add(year)
    }

    fn add_course(&mut self, credits: u32) -> Id {
        self.courses.add(credits)
    }

    fn enroll(&mut self, &student: &Id, &course: &Id, grade: u32) -> Id {
        let row = self.free.pop().unwrap_or(self.versions.len() as u32);
        let version = self.versions.get(row as usize).map_or(1, |old| old + 1);
        put(&mut self.versions, row, version);
        put(&mut self.grades, row, grade);
        self.students.link(student, row, course);
        self.courses.link(course, row, student);
        Id(row, version)
    }

    fn withdraw(&mut self, &Id(row, version): &Id) {
        assert_eq!(self.versions[row as usize], version);
        self.versions[row as usize] += 1;
        self.free.push(row);
        self.students.unlink(row);
        self.courses.unlink(row);
    }
}

impl Campus for BareLayout {
    fn total_credits(&self) -> u64 {
        self.students.total_of(&self.courses)
    }

    fn total_years(&self) -> u64 {
        self.courses.total_of(&self.students)
    }

    fn grades(&self, course: &Id) -> impl Iterator<Item = u32> {
        self.courses.lists[course.0 as usize][0].iter().map(|&row| self.grades[row as usize])
    }
}
