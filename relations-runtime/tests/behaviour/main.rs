//! What programs can rely on, shown through the public API. One binary, so that it links once.

mod attributes;
mod errors;
mod ids;
mod keys;
mod links;
mod non_empty;
mod notation;
mod removal;
mod scale;
mod signatures;
mod transactions;
mod university;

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

/// Runs `work` on a thread whose stack has `kib` KiB.
fn on_stack(kib: usize, work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(kib * 1024).spawn(work).unwrap().join().unwrap();
}
