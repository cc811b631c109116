//! Work on several threads, with its results in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex};
use std::{io, thread};

use example_common::quiet::lock;

/// Invariant: `early` has only results whose numbers are above `next`.
struct Results<Output, Take> {
    next: usize,
    early: BTreeMap<usize, Output>,
    take: Take,
}

/// Each thread takes a job from `next`, does `work` with a `state` of its own, and hands on the
/// results that are due. So one thread is really one, and none waits for another's slow job until it
/// is far ahead.
pub fn in_order<Job, State: Clone + Sync, Output: Send>(
    threads: usize,
    next: impl FnMut() -> Option<Job> + Send,
    state: &State,
    work: impl Fn(&mut State, Job) -> Output + Sync,
    take: impl FnMut(Output) + Send,
) -> io::Result<()> {
    let jobs = Mutex::new((0..).zip(std::iter::from_fn(next).fuse()));
    let (results, has_moved) =
        (Mutex::new(Results { next: 0, early: BTreeMap::new(), take }), Condvar::new());
    let next_job = || lock(&jobs).next();
    let run = || {
        let mut state = state.clone();
        while let Some((number, job)) = next_job() {
            let output = work(&mut state, job);
            let waited =
                has_moved.wait_while(lock(&results), |results| number > results.next + 2 * threads);
            let Results { next, early, take } =
                &mut *waited.unwrap_or_else(|error| error.into_inner());
            early.insert(number, output);
            while let Some(output) = early.remove(next) {
                take(output);
                *next += 1;
            }
            has_moved.notify_all();
        }
    };
    thread::scope(|scope| {
        (1..threads).try_for_each(|_| thread::Builder::new().spawn_scoped(scope, run).map(drop))?;
        run();
        Ok(())
    })
}

#[test]
fn results_come_in_the_order_of_their_jobs() {
    let (mut jobs, mut results) = (0..2000, Vec::new());
    let work = |(): &mut (), job: u32| {
        (0..job % 7 * 3).for_each(|_| thread::yield_now());
        job
    };
    in_order(5, || jobs.next(), &(), work, |result| results.push(result)).unwrap();
    assert!(results.into_iter().eq(0..2000));
}
