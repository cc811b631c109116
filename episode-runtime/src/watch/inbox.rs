//! The alerts of a watch, on their way to its reader.

use core::fmt;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;
use core::time::Duration;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use event_listener::{Event, EventListener, Listener};

use super::shared::{Apart, Shared};
use crate::takes::KeyedAlerts;
use crate::{Alert, Key, Keyed, TimeWindow};

const CAPACITY: usize = 1 << 20;
/// An empty queue keeps room for this many.
const KEPT_ROOM: usize = 1024;

/// The error of [`Watch::send`](crate::Watch::send) while 2²⁰ alerts are unread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InboxFull;

impl fmt::Display for InboxFull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the event was refused, since the inbox has {CAPACITY} unread alerts; read the inbox, or drop it"
        )
    }
}

impl core::error::Error for InboxFull {}

struct Queue<M: TimeWindow> {
    alerts: VecDeque<(Key, Alert<M>)>,
    has_senders: bool,
    has_reader: bool,
}

/// Invariant: `is_full` says whether the queue had `CAPACITY` alerts when it was last unlocked. The
/// events that are under way then may take it a little beyond.
pub(super) struct Mailbox<M: TimeWindow> {
    queue: Apart<(Mutex<Queue<M>>, Event)>,
    is_full: AtomicBool,
}

impl<M: TimeWindow> Mailbox<M> {
    pub fn new() -> Self {
        let queue = Queue { alerts: VecDeque::new(), has_senders: true, has_reader: true };
        Self { queue: Apart((Mutex::new(queue), Event::new())), is_full: AtomicBool::new(false) }
    }

    #[inline(always)]
    pub fn check_room(&self) -> Result<(), InboxFull> {
        if self.is_full.load(Relaxed) { Err(InboxFull) } else { Ok(()) }
    }

    fn change<R>(&self, change: impl FnOnce(&mut Queue<M>) -> R) -> R {
        let mut queue: MutexGuard<'_, _> =
            self.queue.0.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (result, is_full) = (change(&mut queue), queue.alerts.len() >= CAPACITY);
        if is_full != self.is_full.load(Relaxed) {
            self.is_full.store(is_full, Relaxed);
        }
        result
    }

    pub fn post(&self, alerts: impl IntoIterator<Item = (Key, Alert<M>)>) {
        // A reader only waits for an empty queue.
        let was_empty = self.change(|Queue { alerts: queued, has_reader, .. }| {
            let was_empty = queued.is_empty() && *has_reader;
            queued.extend(alerts.into_iter().filter(|_| *has_reader));
            was_empty
        });
        if was_empty {
            self.queue.0.1.notify(usize::MAX);
        }
    }

    pub fn close(&self) {
        self.change(|queue| queue.has_senders = false);
        self.queue.0.1.notify(usize::MAX);
    }

    pub fn take_all(&self) -> KeyedAlerts<M> {
        self.change(|queue| core::mem::take(&mut queue.alerts)).into()
    }

    /// The next alert or the end, or else what to wait on before asking again.
    fn poll(&self) -> Result<Option<(Key, Alert<M>)>, EventListener> {
        self.change(|queue| match queue.alerts.pop_front() {
            None if queue.has_senders => {
                queue.alerts.shrink_to(KEPT_ROOM);
                Err(self.queue.0.1.listen())
            }
            next => Ok(next),
        })
    }
}

/// Every alert and resolution of a [`Watch`](crate::Watch), once, with its key.
///
/// One rule's alerts for one key come in order. Overdue alerts come within milliseconds of their
/// deadline, even if nothing is sent. As an `Iterator` it blocks, and it ends when every handle has been
/// dropped and all is read.
///
/// While 2²⁰ alerts are unread, the watch refuses events. So drop an inbox that you will not read. Alerts
/// are then discarded, and the watch goes on working.
pub struct Inbox<M: TimeWindow>(pub(super) Arc<Shared<M>>);

impl<M: TimeWindow> Inbox<M> {
    /// The next alert, if one is there.
    pub fn try_next(&self) -> Option<(Key, Alert<M>)> {
        self.0.mailbox.change(|queue| queue.alerts.pop_front())
    }

    /// The next alert, if one comes within `timeout`.
    pub fn next_timeout(&self, timeout: Duration) -> Option<(Key, Alert<M>)> {
        let deadline = Instant::now().checked_add(timeout);
        loop {
            match (self.0.mailbox.poll(), deadline) {
                (Ok(next), _) => return next,
                (Err(listener), Some(deadline)) => listener.wait_deadline(deadline)?,
                (Err(listener), None) => listener.wait(),
            }
        }
    }

    /// Does what `next` does, on any async runtime. Cancelling it loses no alert.
    pub async fn next_async(&self) -> Option<(Key, Alert<M>)> {
        loop {
            match self.0.mailbox.poll() {
                Ok(next) => return next,
                Err(listener) => listener.await,
            }
        }
    }

    /// A copy of the state, and all the unread alerts, which it takes out. Both are as of one instant
    /// between sends, and senders wait while the state is copied.
    ///
    /// Store both, and then deliver the alerts. After a crash, deliver the stored alerts again and
    /// [resume](crate::Watch::resume) from the state. An alert may then come twice, but none is lost.
    #[must_use = "these alerts are no longer in the inbox"]
    pub fn checkpoint(&self) -> (Keyed<Key, M>, KeyedAlerts<M>) {
        self.0.checkpoint()
    }
}

impl<M: TimeWindow> Iterator for Inbox<M> {
    type Item = (Key, Alert<M>);

    fn next(&mut self) -> Option<Self::Item> {
        self.next_timeout(Duration::MAX)
    }
}

impl<M: TimeWindow> Drop for Inbox<M> {
    fn drop(&mut self) {
        self.0.mailbox.change(|queue| (queue.has_reader, queue.alerts) = (false, VecDeque::new()));
    }
}

impl<M: TimeWindow> fmt::Debug for Inbox<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unread = self.0.mailbox.change(|queue| queue.alerts.len());
        f.debug_struct("Inbox").field("unread", &unread).finish_non_exhaustive()
    }
}
