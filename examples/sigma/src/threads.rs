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
/// is far ahead. To bound the memory, no job is taken while one that `is_large` is under way.
pub fn in_order<Job, State: Clone + Sync, Output: Send>(
    threads: usize,
    next: impl FnMut() -> Option<Job> + Send,
    is_large: impl Fn(&Job) -> bool + Sync,
    state: &State,
    work: impl Fn(&mut State, Job) -> Output + Sync,
    take: impl FnMut(Output) + Send,
) -> io::Result<()> {
    let jobs = Mutex::new((0..).zip(std::iter::from_fn(next).fuse()));
    let results = Mutex::new(Results { next: 0, early: BTreeMap::new(), take });
    let has_moved = Condvar::new();
    let next_job = || {
        let mut jobs = lock(&jobs);
        jobs.next().map(|(number, job)| (number, is_large(&job).then_some(jobs), job))
    };
    let run = || {
        let mut state = state.clone();
        while let Some((number, alone, job)) = next_job() {
            let lead = if alone.is_some() { 0 } else { 8 * threads.min(8) };
            let output = work(&mut state, job);
            let waited =
                has_moved.wait_while(lock(&results), |results| number > results.next + lead);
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
    in_order(5, || jobs.next(), |job| job % 50 == 0, &(), work, |result| results.push(result))
        .unwrap();
    assert!(results.into_iter().eq(0..2000));
}
