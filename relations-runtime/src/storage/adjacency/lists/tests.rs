//! Lists against vectors, through every size of head and three levels of tree.

use fastrand::Rng;

use super::*;

#[test]
fn a_head_takes_half_a_cache_line() {
    assert_eq!(size_of::<Head>(), 32);
}

#[test]
fn no_row_has_no_head_on_a_32_bit_target() {
    assert_eq!([Row::NONE, Row::new(3)].map(|row| head_index::<u32>(row, 2, 1)), [None, Some(7)]);
}

fn beside(target: Row) -> Row {
    Row::new(target.index() + 1_000_000)
}

fn compare(lists: &Lists, source: Row, expected: &[Row], rng: &mut Rng) {
    assert_eq!(lists.len(source), expected.len());
    assert_eq!(lists.last(source), expected.last().copied());
    assert!(lists.rows(source, 1).eq(expected.iter().copied().map(beside)));
    let (mut ours, mut theirs) = (lists.rows(source, 0), expected.iter().copied());
    while theirs.len() > 0 {
        let n = rng.usize(..150);
        assert_eq!((ours.nth(n), ours.len()), (theirs.nth(n), theirs.len()));
        for _ in 0..rng.usize(..70) {
            assert_eq!(ours.next_back(), theirs.next_back());
        }
    }
    assert_eq!(ours.next(), None);
}

#[test]
fn agree_with_vectors() {
    for (seed, peak) in [12, 150, 400, 3_500, 3_500].into_iter().enumerate() {
        let (mut rng, mut lists) = (Rng::with_seed(seed as u64), Lists::new(2, seed % 2 == 0));
        let (mut vectors, mut unused) = ([Vec::new(), Vec::new()], (0..).map(Row::new));
        for step in 0..peak * 12 {
            let source = Row::new(rng.usize(..2));
            let vector: &mut Vec<Row> = &mut vectors[source.index()];
            let index = rng.usize(..=vector.len());
            let is_growing = (step / (peak * 3)) % 2 == 0;
            match (rng.u8(..10), vector.get(index).copied()) {
                (0, Some(_)) => {
                    let to = rng.usize(..vector.len());
                    lists.shift(source, index, to);
                    let moved = vector.remove(index);
                    vector.insert(to, moved);
                }
                (choice, Some(target)) if (choice == 1) == is_growing => {
                    assert_eq!(lists.index_of(source, target), Some(index));
                    assert!(!lists.contains(Row::new(1 - source.index()), target));
                    vector.remove(index);
                    let next = vector.get(index).copied().unwrap_or(Row::NONE);
                    assert_eq!(lists.remove(source, target), Some(next));
                    assert_eq!(lists.remove(source, target), None);
                }
                (_, next) => {
                    let target = unused.next().unwrap();
                    lists.insert_before(source, next.unwrap_or(Row::NONE), target);
                    lists.set_beside(source, target, 1, beside(target));
                    vector.insert(index, target);
                }
            }
            if rng.usize(..peak / 10) == 0 {
                compare(&lists, source, vector, &mut rng);
            }
            match rng.usize(..peak * 4) {
                0 => lists.shrink_to_fit(2),
                1 => {
                    lists.sweep(
                        |row| row.index() % 3 == 0,
                        |source, target, next| {
                            let vector = &mut vectors[source.index()];
                            let index = vector.iter().position(|&row| row == target).unwrap();
                            vector.remove(index);
                            assert_eq!(vector.get(index).copied(), next.present());
                        },
                    );
                    assert!(vectors.iter().flatten().all(|row| row.index() % 3 != 0));
                }
                _ => {}
            }
        }
    }
}
