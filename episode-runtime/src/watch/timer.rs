//! The thread that meets deadlines while nothing is sent.

use core::panic::AssertUnwindSafe;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicU64};
use core::time::Duration;
use std::panic::catch_unwind;
use std::sync::{Arc, OnceLock};
use std::thread::{self, Thread};

use super::shared::{Apart, Shared};
use crate::automaton::{Automaton, Due};
use crate::{Alert, TimeWindow};

/// The thread looks at the shards no more often than this.
const REST: Duration = Duration::from_millis(1);
/// It lets go of a shard after this many alerts, so that senders get their turn.
const ALERTS_PER_TURN: usize = 256;

/// When the thread must next wake. A shard's deadline is set while that shard is locked, so the
/// thread either hears of it or finds it there.
#[derive(Default)]
pub(super) struct Alarm {
    time: Apart<AtomicU64>,
    thread: OnceLock<Thread>,
    is_stopped: AtomicBool,
}

impl Alarm {
    #[inline(always)]
    pub fn set(&self, deadline: u64) {
        if deadline < self.time.0.load(Relaxed) {
            self.time.0.fetch_min(deadline, Relaxed);
            self.thread.get().into_iter().for_each(Thread::unpark);
        }
    }
}

/// What the handles of a watch hold. Dropping it stops the thread, and ends the inbox.
pub(super) struct Timer<M: TimeWindow>(pub Arc<Shared<M>>);

impl<M: TimeWindow> Timer<M> {
    pub fn start(shared: Arc<Shared<M>>) -> Self {
        if M::__Automaton::PLAN.waits > 0 {
            let its_share = shared.clone();
            let thread = thread::spawn(move || run(&its_share));
            _ = shared.alarm.thread.set(thread.thread().clone());
        }
        Self(shared)
    }
}

impl<M: TimeWindow> Drop for Timer<M> {
    fn drop(&mut self) {
        self.0.alarm.is_stopped.store(true, Release);
        self.0.alarm.thread.get().map_or_else(|| self.0.mailbox.close(), Thread::unpark);
    }
}

fn run<M: TimeWindow>(shared: &Shared<M>) {
    let alarm = &shared.alarm;
    loop {
        let is_last = alarm.is_stopped.load(Acquire);
        alarm.time.0.store(u64::MAX, Relaxed);
        for shard in 0..shared.shards.len() {
            // A `while` that panics has been reported by the panic hook, and must not stop the other rules.
            let now = shared.now();
            while catch_unwind(AssertUnwindSafe(|| ring(shared, shard, now))).unwrap_or(false) {}
        }
        if is_last {
            return shared.mailbox.close();
        }
        thread::sleep(REST);
        while let Some(left) = alarm.time.0.load(Relaxed).checked_sub(shared.now())
            && !alarm.is_stopped.load(Acquire)
        {
            thread::park_timeout(Duration::from_nanos(left));
        }
    }
}

/// Posts some of a shard's alerts that were due before `now`. Returns whether it may have more.
fn ring<M: TimeWindow>(shared: &Shared<M>, shard: usize, now: u64) -> bool {
    let store = &mut shared.lock(shard, now).map.store;
    let has_room = |_: &usize| shared.mailbox.check_room().is_ok();
    let turns = (0..ALERTS_PER_TURN).take_while(has_room);
    let overdue = turns.map_while(|_| store.next_overdue(Due { deadline: now, variant: 0 }));
    let posted = overdue.map(|(key, due)| shared.mailbox.post([(key, Alert::new(due.alert))]));
    posted.count() == ALERTS_PER_TURN
}
