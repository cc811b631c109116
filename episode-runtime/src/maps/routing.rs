//! One event under all the keys that its rules name.
//!
//! A test is a pattern, a guard and a key, so rules with different keys share no node. They
//! can share one map, then, even when their keys' values collide.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use crate::automaton::{Answers, Automaton, Due, KeptTime, Passed, State, Tester, Values};
use crate::{Alert, Episodes, Key, TimeWindow};

/// Episodes over events of type `E` whose rules name their keys with `by`. The derive
/// implements this in place of [`Reads`](crate::Reads).
#[diagnostic::on_unimplemented(
    message = "`{Self}` names no keys with `by` for events of this type: use `push_at(key, time, event)`",
    label = "this needs rules that name their keys",
    note = "`route_at` needs `by = KEY` on the enum or on a variant; the event type is set by `#[episodes(event = Type)]`"
)]
pub trait Routes<E>: TimeWindow + Episodes<__Automaton: Tester<E, Values = Values>> {}

pub(super) type AnswersOf<A> = <<A as Automaton>::KeyState as State<A>>::Answers;

/// Answers an event's tests, and sorts those that it passes by key. Returns whether there are any.
#[inline]
pub(super) fn read<A: Tester<E, Values = Values>, E>(event: &E, values: &mut Values) -> bool {
    let passed: Passed<A::TestSet> = Answers::<A>::of(event, values);
    let mut tests = core::mem::take(&mut values.sorted_tests);
    tests.clear();
    passed.each(|test| tests.push(test));
    tests.sort_unstable_by_key(|&test| (values.key(test).len(), values.key(test)));
    values.sorted_tests = tests;
    !values.sorted_tests.is_empty()
}

/// Each key of the event that was [read], with the tests that it passes under that key.
#[inline]
pub(super) fn by_key<A: Automaton>(values: &Values) -> impl Iterator<Item = (&[u8], AnswersOf<A>)> {
    values.sorted_tests.chunk_by(|&a, &b| values.key(a) == values.key(b)).map(|tests| {
        let mut answers = <AnswersOf<A> as Answers<A>>::NONE;
        tests.iter().for_each(|&test| answers.add(test));
        (values.key(tests[0]), answers)
    })
}

/// Alerts come in this order: an event's own have its time, and overdue ones an earlier one.
#[inline]
pub(super) fn turn<M: Episodes>(alert: Alert<M>) -> Due {
    Due { deadline: alert.time.ticks(), variant: alert.episode().__index() as u16 }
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
