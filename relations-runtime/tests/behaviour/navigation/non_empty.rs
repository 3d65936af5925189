//! `NonEmpty` returns plain values.

use relations_runtime::{NonEmpty, non_empty};

#[test]
fn reductions_need_no_option() {
    let numbers: NonEmpty<Vec<i32>> = non_empty![2, -5, 3];
    let each = || numbers.by_ref().map(|n| *n);
    assert_eq!([each().first(), each().last(), each().min(), each().max()], [2, 3, -5, 3]);
    assert_eq!([each().max_by_key(|n| n.abs()), each().min_by_key(|n| n.abs())], [-5, 2]);
    assert_eq!(
        [each().max_by(i32::cmp), each().min_by(i32::cmp), each().rev().first()],
        [3, -5, 3]
    );
    assert_eq!((each().reduce(|a, b| a * b), each().sum::<i32>(), each().count()), (-30, 0, 3));
    assert!(each().any(|n| n < 0) && !each().all(|n| n < 0));
    assert_eq!(each().filter(|n| *n > 9).next(), None);
    assert_eq!(each().into_non_empty_vec(), numbers);
}

#[test]
fn an_empty_vector_is_refused() {
    let refusal = NonEmpty::try_from(Vec::<u8>::new()).unwrap_err();
    assert_eq!(refusal.to_string(), "expected at least one item, found none");

    let mut one = NonEmpty::try_from(vec![1]).unwrap();
    one.push(2);
    assert_eq!(one.as_slice(), [1, 2]);
}
