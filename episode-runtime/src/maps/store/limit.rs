//! Staying within the limit on keys. The key to drop is chosen from a sample, since keeping all
//! keys in order of use would cost every event two more cache misses.

use super::table::{Class, Entry};
use super::{Location, Store};
use crate::automaton::{Automaton, KeyState, Keys, each_table};
use crate::collections::Place;
use crate::maps::evidence::HeadsKind;

/// A map of up to this many keys drops exactly the one that is first in line.
const SAMPLE: usize = 16;
/// The most keys that are looked at for one of a class that is known to be there.
const LONGEST_SEARCH: usize = 1024;

/// The order in which keys are dropped. Within each of these, the idlest goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Dead,
    /// Keys that wait or are active take over seven eighths of the map, and would starve other rules.
    Crowding,
    Plain,
    /// Keys that have had several events take under half of the map, so a flood must not erase them.
    Repeated,
    Awaited,
    Overdue,
}

#[derive(Clone, Copy)]
struct Policy {
    now: u64,
    is_crowded: bool,
    guards_repeated: bool,
}

impl Policy {
    fn of_class(self, Class(class): Class) -> Priority {
        match (class & Class::AWAITED != 0, class & Class::SINGLE != 0) {
            (true, _) if self.is_crowded => Priority::Crowding,
            (true, _) => Priority::Awaited,
            (false, false) if self.guards_repeated => Priority::Repeated,
            (false, _) => Priority::Plain,
        }
    }

    #[inline]
    fn of_entry<A: Automaton, K, T: KeyState<A>, H>(self, entry: &Entry<K, T, H>) -> Priority {
        if !entry.state.is_live(self.now) {
            Priority::Dead
        } else if entry.state.next_due().is_some_and(|due| due.deadline < self.now) {
            Priority::Overdue
        } else {
            self.of_class(entry.class())
        }
    }
}

impl<K, A: Keys, H: HeadsKind, N, S> Store<K, A, H, N, S> {
    /// Takes time in proportion to the number of keys, if they are more than that.
    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
        if self.len() > limit {
            self.sweep_all();
        }
        while self.len() > limit {
            self.evict(None);
        }
    }

    /// Frees a dead key, or else drops a live one. `newcomer` is the table and the hash of a key that
    /// the latest event has just added.
    #[cold]
    pub fn evict(&mut self, newcomer: Option<(usize, u32)>) {
        let mut latest = None;
        each_table!(A, |table, field| if let Some((_, hash)) =
            newcomer.filter(|&(home, _)| home == table)
        {
            let entries = &field!(self.tables).entries;
            let place = entries.place(hash, |entry| entry.last_event() == self.shared.events);
            latest = place
                .and_then(|place| Some((Location { table, place }, entries.get(place)?.class())));
        });
        let mut counts = self.shared.counts;
        latest.into_iter().for_each(|(_, class)| counts[usize::from(class.0)] -= 1);
        let count = |flags, wanted| Class::count(&counts, flags, wanted);
        let len = count(0, 0);
        let policy = Policy {
            now: self.clock.now,
            is_crowded: count(Class::AWAITED, Class::AWAITED) > len - len.div_ceil(8),
            guards_repeated: 2 * count(Class::AWAITED | Class::SINGLE, 0) < len,
        };
        let present = (0..).zip(counts).filter(|&(_, count)| count > 0);
        let attainable = present.map(|(class, _)| policy.of_class(Class(class))).min();
        let found = self.sample(
            policy,
            attainable.unwrap_or(Priority::Overdue),
            latest.map(|(location, _)| location),
        );
        let (priority, location) = match (found, latest) {
            (Some((Priority::Repeated | Priority::Awaited, _)), Some((location, Class(class))))
                if class & Class::AWAITED == 0 =>
            {
                (Priority::Plain, location)
            }
            // The search gave up, so there may be a key that is not overdue.
            (Some((Priority::Overdue, _)), Some((location, _))) if len > LONGEST_SEARCH => {
                (Priority::Plain, location)
            }
            (Some(found), _) => found,
            (None, Some((location, _))) => (Priority::Plain, location),
            (None, None) => return,
        };
        self.evicted = self.evicted.saturating_add((priority != Priority::Dead).into());
        self.take_out(location);
    }

    /// The first in line among some keys other than `except`. Each table gives its share of each round,
    /// and rounds go on until a key is as far forward as `wanted`.
    fn sample(
        &mut self,
        policy: Policy,
        wanted: Priority,
        except: Option<Location>,
    ) -> Option<(Priority, Location)> {
        let (len, mut seen, mut best) = (self.len(), 0, None::<((Priority, u64), Location)>);
        while seen < len.min(LONGEST_SEARCH)
            && best.is_none_or(|((priority, _), _)| priority > wanted)
        {
            each_table!(A, |table, field| {
                let (entries, hand) = (&field!(self.tables).entries, &mut field!(self.tables).hand);
                for _ in 0..((SAMPLE + 1) * entries.len()).div_ceil(len).min(entries.len()) {
                    if entries.seek(hand).is_none() {
                        *hand = Place::default();
                    }
                    let Some(entry) = entries.seek(hand) else { break };
                    let (order, location) = (
                        (policy.of_entry(entry), entry.last_event()),
                        Location { table, place: *hand },
                    );
                    if Some(location) != except && best.is_none_or(|(best, _)| order < best) {
                        best = Some((order, location));
                    }
                    (seen, hand.bucket) = (seen + 1, hand.bucket + 1);
                }
            });
        }
        best.map(|((priority, _), location)| (priority, location))
    }
}
