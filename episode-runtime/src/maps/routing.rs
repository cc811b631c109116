//! One event under all the keys that its rules name.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use crate::automaton::{FirstKeys, Keys, Router, Values, each_table};
use crate::key::packed::KeyRef;
use crate::{Episodes, Key, TimeWindow};

/// Episodes over events of type `E` whose rules name their keys with `by`. The derive
/// implements this in place of [`Reads`](crate::Reads).
#[diagnostic::on_unimplemented(
    message = "`{Self}` names no keys with `by` for events of this type: use `push_at(key, time, event)`",
    label = "this needs rules that name their keys",
    note = "`route_at` needs `by = KEY` on the enum or on a variant; the event type is set by `#[episodes(event = Type)]`"
)]
pub trait Routes<E>: TimeWindow + Episodes<__Automaton: Router<E>> {
    /// The different keys under which `event` matches a step, barred ones too, in no particular
    /// order. It has no state, so any thread may call it.
    ///
    /// To spread rules over several maps, send the event to the owner of each key, and call
    /// [`route_key_at`](crate::Keyed::route_key_at) there. An event with no key need not be sent.
    #[must_use]
    fn keys_of(event: &E) -> alloc::vec::IntoIter<Key> {
        let (mut first, mut values, mut keys) = (FirstKeys::none(), Values::NEW, Vec::new());
        Self::__Automaton::__route(event, &mut first, &mut values);
        each_key(&first, &values, |key| keys.push(key.to_key()));
        keys.sort_unstable_by(|a, b| a.as_ref().cmp(&b.as_ref()));
        keys.dedup();
        keys.into_iter()
    }
}

/// For `Store::route`: every key and Sigma's detections, or else just one key.
#[inline(always)]
pub(super) fn all_or(only: Option<&Key>) -> impl Fn(Option<KeyRef<'_>>, u32) -> bool {
    move |key, _| only.is_none_or(|only| key.is_some_and(|key| key.is(only)))
}

/// Visits the keys of an event that has been read, some more than once.
#[inline(always)]
pub(crate) fn each_key<A: Keys>(
    first: &FirstKeys<A>,
    values: &Values,
    mut visit: impl FnMut(KeyRef<'_>),
) {
    each_table!(A, |_, field| field!(first)
        .key
        .into_iter()
        .for_each(|key| visit(values.resolve(key))));
    values.routes.iter().for_each(|route| visit(values.resolve(route.key)));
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
    /// `None` once it is known that there are no more, as for most events it is at once.
    pub(super) map: Option<&'a mut Map>,
    /// Overdue alerts are made one at a time, so that no call pauses for all of them.
    pub(super) next: fn(&mut Map) -> Option<(Key, T)>,
}

impl<Map, T> Iterator for Routed<'_, Map, T> {
    type Item = (Key, T);

    #[inline]
    fn next(&mut self) -> Option<(Key, T)> {
        (self.next)(self.map.as_mut()?).or_else(|| self.map.take().and(None))
    }
}

impl<Map, T> FusedIterator for Routed<'_, Map, T> {}

impl<Map, T> fmt::Debug for Routed<'_, Map, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Routed").finish_non_exhaustive()
    }
}
