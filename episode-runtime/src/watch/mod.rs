//! Rules in a live program. This adds a clock and threads to the maps, and knows nothing of the step rule.

mod inbox;
mod shared;
mod timer;

use core::borrow::Borrow;
use core::fmt;
use core::time::Duration;
use std::sync::Arc;
use std::vec::{IntoIter, Vec};

pub use self::inbox::{Inbox, InboxFull};
use self::shared::Shared;
use self::timer::Timer;
use crate::takes::Way;
use crate::{Key, KeyValue, Keyed, Progress, Reads, Takes, TimeWindow};

/// Runs rules inside a live program. It owns the clock, the timers and the locks.
///
/// Clone it for each thread or task. Every alert goes to its [`Inbox`]. Times are `Duration`s since
/// 1970: the wall clock at the start, plus the monotonic time since, so they never go back.
/// [The crate's first example](crate) shows one at work.
#[derive(Clone)]
pub struct Watch<M: TimeWindow>(Arc<Timer<M>>);

impl<M: TimeWindow> Watch<M> {
    #[inline(always)]
    pub(crate) fn shared(&self) -> &Shared<M> {
        &self.0.0
    }
}

impl<M: TimeWindow<Span = Duration>> Watch<M> {
    /// A watch that holds at most 2²⁰ keys, and its inbox. For another limit, [`resume`](Self::resume)
    /// from `Keyed::with_limit`.
    ///
    /// # Panics
    ///
    /// If the rules have deadlines, and the system cannot start the thread that meets them.
    #[must_use]
    pub fn new() -> (Self, Inbox<M>) {
        Self::resume(Keyed::<Key, M>::new())
    }

    /// Goes on from a map, such as a [checkpoint](Inbox::checkpoint), and keeps its limit on keys. The
    /// map's clock must be time since 1970. If that is ahead of the wall clock, the watch starts from it.
    ///
    /// Events have aged by the outage, but no absence is concluded from it. From now, a wait has the
    /// time that it had left, plus the outage, plus a minute, but at most its full length. The same goes for the first
    /// window of a `while` that is not active. An absence at the start of a rule does not count the outage.
    /// A wait that was overdue alerts at once. An event that was missed in the outage can still leave a
    /// wait to run out.
    #[must_use]
    pub fn resume<K: KeyValue + Clone, S>(keyed: Keyed<K, M, S>) -> (Self, Inbox<M>) {
        let shared = Arc::new(Shared::resume(keyed));
        (Self(Arc::new(Timer::start(shared.clone()))), Inbox(shared))
    }

    /// Takes an event at the present time, under each key that the rules name. Without `by`, that is the empty key.
    ///
    /// It returns the variants that this very event raised, without overdue alerts and resolutions. You may
    /// ignore them, since the inbox gets them too. It never waits for the inbox's reader.
    ///
    /// A guard must not call the watch. A panic in a guard reaches the caller, and leaves the watch usable.
    ///
    /// # Errors
    ///
    /// If the inbox has 2²⁰ unread alerts. The event then counts for none of its keys.
    #[inline]
    pub fn send<E>(&self, event: impl Borrow<E>) -> Result<IntoIter<M>, InboxFull>
    where
        M: Takes<E>,
    {
        self.shared().mailbox.check_room()?;
        Ok(M::__Way::send(self, event.borrow()).into_iter())
    }

    /// Does what [`send`](Self::send) does for an enum without `by`, under a key of your choice.
    #[inline]
    pub fn send_for<E>(
        &self,
        key: impl KeyValue,
        event: impl Borrow<E>,
    ) -> Result<IntoIter<M>, InboxFull>
    where
        M: Reads<E>,
    {
        self.shared().mailbox.check_room()?;
        Ok(self.shared().push(&Key::of(key), event.borrow()).into_iter())
    }

    /// What [`Keyed::holds`] says at the present time.
    #[must_use]
    pub fn holds(&self, key: &Key, variant: M) -> bool {
        self.shared().with_key(key, |map| map.holds(key, variant))
    }

    /// What [`Keyed::progress`] says at the present time.
    #[must_use]
    pub fn progress(&self, key: &Key, variant: M) -> Progress {
        self.shared().with_key(key, |map| map.progress(key, variant))
    }

    /// Does what [`Keyed::remove`] does.
    pub fn remove(&self, key: &Key) -> bool {
        self.shared().with_key(key, |map| map.remove(key))
    }

    /// What [`Keyed::active`] gives at the present time.
    #[must_use]
    pub fn active(&self) -> IntoIter<(Key, M)> {
        let mut active = Vec::new();
        self.shared().each_map(|map| {
            active.extend(map.active().map(|(key, variant)| (key.clone(), variant)))
        });
        active.into_iter()
    }

    /// What [`Keyed::len`] says.
    #[must_use]
    pub fn len(&self) -> usize {
        self.shared().len()
    }

    /// Whether no key is stored.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// What [`Keyed::evicted`] says.
    #[must_use]
    pub fn evicted(&self) -> u64 {
        let mut evicted = 0_u64;
        self.shared().each_map(|map| evicted = evicted.saturating_add(map.evicted()));
        evicted
    }
}

impl<M: TimeWindow> fmt::Debug for Watch<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").field("len", &self.shared().len()).finish_non_exhaustive()
    }
}
