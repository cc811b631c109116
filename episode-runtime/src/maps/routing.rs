//! One event under all the keys that its rules name.
//!
//! A test is a pattern, a guard and a key, so rules with different keys share no node. They
//! can share one map, then, even when their keys' values collide.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use crate::automaton::{Answers, Automaton, Due, Optional, RawAlert, State, Tester, Values};
use crate::{Alert, Episodes, Key, TimeWindow};

/// Episodes over events of type `E` whose rules name their keys with `by`. The derive
/// implements this in place of [`Reads`](crate::Reads).
#[diagnostic::on_unimplemented(
    message = "`{Self}` names no keys with `by` for events of this type: use `push_at(key, time, event)`",
    label = "this needs rules that name their keys",
    note = "`route_at` needs `by = KEY` on the enum or on a variant; the event type is set by `#[episodes(event = Type)]`"
)]
pub trait Routes<E>: TimeWindow + Episodes<__Automaton: Tester<E, Values = Values>> {
    /// The different keys under which `event` matches a step, barred ones too, in no particular
    /// order. It has no state, so any thread may call it.
    ///
    /// To spread rules over several maps, send the event to the owner of each key, and call
    /// [`route_key_at`](crate::Keyed::route_key_at) there. An event with no key need not be sent.
    #[must_use]
    fn keys_of(event: &E) -> alloc::vec::IntoIter<Key> {
        let mut values = Values::EMPTY;
        read::<Self::__Automaton, E>(event, &mut values);
        Vec::from_iter(values.keys().map(Key::from_bytes)).into_iter()
    }
}

pub(super) type AnswersOf<A> = <<A as Automaton>::KeyState as State<A>>::Answers;

/// Answers an event's tests, and sorts those that it passes by key.
#[inline]
pub(super) fn read<A: Tester<E, Values = Values>, E>(event: &E, values: &mut Values) {
    A::__route(event, values);
    values.sort();
}

/// The alerts of the event that was read which need no state, and so belong to no key in particular.
#[inline]
pub(super) fn keyless<M: Episodes>(
    values: &Values,
    time: u64,
    only: Option<&Key>,
) -> impl Iterator<Item = Alert<M>> {
    let variants = if only.is_none() { values.alerts() } else { &[] };
    variants
        .iter()
        .map(move |&variant| Alert::new(RawAlert { time, span: 0, variant, is_resolved: false }))
}

/// Visits each key of that event, or `only` one, with the tests that it passes under that key.
#[inline]
pub(super) fn each_key<A: Automaton>(
    values: &mut Values,
    only: Option<&Key>,
    mut visit: impl FnMut(&[u8], &AnswersOf<A>, &Values),
) {
    let mut place = 0;
    loop {
        let mut answers = <AnswersOf<A> as Answers<A>>::NONE;
        let Some((key, values)) = values.next_key(&mut place, |test| answers.add(test)) else {
            return;
        };
        if only.is_none_or(|only| only.bytes() == key) {
            visit(key, &answers, values);
        }
    }
}

/// What one call of `route_at` gives: each alert or trace, `T`, with its key. The overdue ones
/// of all keys come first, by deadline, and then the event's own, in the order of declaration.
///
/// Read it to its end. If you drop it early, the alerts of this event's keys are lost. The
/// overdue alerts of other keys come with the next call.
///
/// It borrows the `Map`, but not the event.
#[must_use = "these are the alerts; to ignore them, write `_ = …`"]
pub struct Routed<'a, Map, T> {
    map: &'a mut Map,
    /// Those of the keys that the event reached, last first.
    own: Vec<(Due, Key, T)>,
    /// Ends the first overdue wait of the other keys, if it comes before the given turn.
    /// One at a time, so that no call pauses for all of them.
    end_overdue: EndOverdue<Map, T>,
}

type EndOverdue<Map, T> = fn(&mut Map, Due) -> Option<(Key, T)>;

impl<'a, Map, T> Routed<'a, Map, T> {
    #[inline]
    pub(super) fn new(
        map: &'a mut Map,
        mut own: Vec<(Due, Key, T)>,
        end_overdue: EndOverdue<Map, T>,
    ) -> Self {
        own.sort_by_key(|&(turn, ..)| turn);
        own.reverse();
        Self { map, own, end_overdue }
    }
}

impl<Map, T> Iterator for Routed<'_, Map, T> {
    type Item = (Key, T);

    #[inline]
    fn next(&mut self) -> Option<(Key, T)> {
        let next_own = self.own.last().map_or(Due::LAST, |&(turn, ..)| turn);
        (self.end_overdue)(self.map, next_own)
            .or_else(|| self.own.pop().map(|(_, key, own)| (key, own)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.own.len(), None)
    }
}

impl<Map, T> FusedIterator for Routed<'_, Map, T> {}

impl<Map, T> fmt::Debug for Routed<'_, Map, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Routed").finish_non_exhaustive()
    }
}
