//! The fragments that a user's macro passes in, such as `$size`, hold together.

pub struct Buffer<const N: usize>;

/// The same declarations in one block, and in a private and an exported part.
macro_rules! in_each_form {
    ($($declarations:tt)*) => {
        pub mod whole {
            relations_runtime::relations! { pub model Model; $($declarations)* }
        }
        pub mod private {
            relations_runtime::relations! { part cells; $($declarations)* }
            relations_runtime::relations! { pub model Model; include cells; }
        }
        pub mod exported {
            relations_runtime::relations! { pub part cells; $($declarations)* }
            relations_runtime::relations! { pub model Model; include cells; }
        }
    };
}

macro_rules! declare {
    ($size:expr, $less:expr, $step:expr, $range:expr, $list:ty, $text:ty, $few:pat) => {
        in_each_form! {
            entity Cell {
                bytes: [u8; $size * 2],
                #[default([0; 5])] spelled_alike: [u8; 1 + 2 * 2],
                buffer: crate::declarations::fragments::Buffer<{ $size * 2 }>?,
                texts: Vec<$text>?,
                #[default($size * 2)] initial: usize,
                plain: usize = $size * 2,
                numbers: [i32; 7] = {
                    let list: $list = <$list>::from([1]);
                    let size = $size;
                    [12 / $size, $less.abs(), $step(size), $range.count() as i32, -$size, $size as i32, list[0]]
                },
                is_few: bool = { matches!(-1, $less..=0) && matches!(&2, &$few) },
                written: String = { stringify!($size).to_owned() },
            }
        }
    };
}

declare!(1 + 2, -4_i32, |it| it + 1, 0..2, Vec<i32>, &'static str, 1 | 2);

#[test]
fn in_one_block_and_in_parts() {
    macro_rules! check {
        ($($form:ident)*) => {$(
            let mut db = $form::Model::new();
            let cell = db.insert($form::NewCell { buffer: Some(Buffer::<6>), ..$form::NewCell::new([0; 6]) });
            let cell = db.view(cell);
            assert_eq!([cell.bytes().len(), cell.initial(), cell.plain()], [6; 3]);
            assert_eq!(cell.numbers(), [4, 4, 4, 2, -3, 3, 1]);
            assert_eq!((cell.is_few(), &*cell.written()), (true, "1 + 2"));
        )*};
    }
    check!(whole private exported);
}

#[test]
fn in_a_model_type() {
    macro_rules! sized {
        ($size:expr) => {
            relations_runtime::relations! { trait Sheet; entity Cell { bytes: [u8; $size * 2] } }
            mod claiming {
                relations_runtime::relations! {
                    pub model Model: super::Sheet;
                    entity Cell { bytes: [u8; $size * 2] }
                }
            }
        };
    }
    mod sheets {
        sized!(1 + 2);

        pub fn length() -> usize {
            fn of<G: Sheet>(mut db: G) -> usize {
                db.insert(NewCell::new([0; 6])).unwrap();
                db.all::<Cell<'_, G>>().map(|cell| cell.bytes().len()).sum()
            }
            of(claiming::Model::new())
        }
    }
    assert_eq!(sheets::length(), 6);
}

/// Each operator on either side of a fragment, against the same Rust outside a model.
macro_rules! neighbours {
    ($sum:expr, $either:expr, $field:expr, $wide:ty, $item:item) => {
        neighbours! { @ {
            $item
            [
                $sum * 2, $sum / 2, $sum % 2, $sum - 1, $sum << 1, $sum >> 1, $sum & 2, $sum ^ 4,
                9 - $sum, 9 / $sum, 9 % $sum, 1 << $sum, 1 & $sum, -$sum, !$sum, *&mut $sum,
                $sum.pow(2), $field(ONE), (ONE as $wide << 2) as i32, ($sum < 9) as i32, $either as i32,
                ($either == false) as i32, ($either != true) as i32, (false == $either) as i32,
                (true != $either) as i32, ($either && false) as i32, (false && $either) as i32,
                (!$either) as i32, ($either ^ true) as i32, ($either > true) as i32,
            ]
        } }
    };
    (@ $block:tt) => {
        mod neighbours {
            pub struct Calls {
                double: fn(i32) -> i32,
            }
            const CALLS: Calls = Calls { double: |it| it * 2 };

            relations_runtime::relations! { part results; fn results() -> [i32; 30] = $block; }
            relations_runtime::relations! { pub model Model; include results; }

            pub fn expected() -> [i32; 30] $block
        }
    };
}

neighbours!(const { 5_i32 } | 2, ONE == 1 || ONE == 2, CALLS.double, i64, const ONE: i32 = 1;);

#[test]
fn beside_each_operator() {
    assert_eq!(neighbours::Model::new().results(), neighbours::expected());
}

#[test]
fn in_the_call_of_another_macro() {
    macro_rules! twice {
        ([$($tokens:tt)*]) => { $($tokens)* * 2 };
        ($($tokens:tt)*) => { $($tokens)* * 2 };
    }
    macro_rules! doubled {
        ($sum:expr, $setting:meta, $list:ty) => {
            relations_runtime::relations! {
                part sums;
                fn inside() -> [usize; 4] = {
                    [twice!($sum), twice!([$sum]), cfg!($setting).into(), vec![<$list>::new(); $sum].len()]
                };
            }
            relations_runtime::relations! { include sums; fn beside() -> u8 = { twice!($sum) }; }
        };
    }
    doubled!(1 + 2, target_os = "none", Vec<u8>);
    assert_eq!((Model::new().inside(), Model::new().beside()), ([6, 6, 0, 3], 6));
}

#[test]
fn what_is_no_expression_reaches_another_macro_as_it_is() {
    macro_rules! same {
        ($($tokens:tt)*) => { $($tokens)* };
    }
    macro_rules! declared {
        ($system:literal) => { declared!(target_os = $system, .., _others @ .., async fn _later() -> u8 { 1 }); };
        ($setting:meta, $rest:pat, $named:pat, $item:item) => {
            relations_runtime::relations! {
                part tests;
                fn results() -> [bool; 3] = {
                    same! { $item }
                    [cfg!($setting), matches!([1, 2, 3], [1, $rest]), matches!([1, 2, 3], [1, $named])]
                };
            }
            relations_runtime::relations! { include tests; }
        };
    }
    declared!("none");
    assert_eq!(Model::new().results(), [false, true, true]);
}
