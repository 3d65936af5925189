//! What programs can rely on, shown through the public API. One binary, so that it links once.

mod caching;
mod declarations;
mod expressions;
mod growth;
mod history;
mod navigation;
mod records;
mod updates;

/// The seeds that a test takes, of the `long` run's.
fn seeds(long: usize) -> std::ops::Range<u64> {
    0..sized(long).max(2) as u64
}

/// How many of its `long` objects or steps a test takes.
const fn sized(long: usize) -> usize {
    if option_env!("RELATIONS_LONG_RUNS").is_some() { long } else { long.div_ceil(10) }
}

/// The member and count of a multiplicity error.
#[track_caller]
fn broken<T: std::fmt::Debug>(
    result: Result<T, relations_runtime::Error>,
) -> (&'static str, usize) {
    match result {
        Err(relations_runtime::Error::Multiplicity { member, found, .. }) => (member, found),
        other => panic!("expected a multiplicity error, found {other:?}"),
    }
}

/// The message that `work` panics with.
#[track_caller]
fn panic_message<T: std::fmt::Debug>(work: impl FnOnce() -> T) -> String {
    *std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_err().downcast().unwrap()
}

thread_local! {
    static CALLS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Rust code for an expression to call, so that a test sees how often that is evaluated.
fn counted<T>(value: T) -> T {
    CALLS.set(CALLS.get() + 1);
    value
}

/// What `work` gives, and how often it has called [`counted`].
fn with_calls<T>(work: impl FnOnce() -> T) -> (T, usize) {
    CALLS.set(0);
    (work(), CALLS.get())
}

/// Runs `work` on a thread whose stack has `kib` KiB.
fn on_stack(kib: usize, work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(kib * 1024).spawn(work).unwrap().join().unwrap();
}
