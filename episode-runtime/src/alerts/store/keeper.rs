//! What a map keeps beside its states.

use super::Entries;
use crate::automaton::Automaton;

/// Holds what the *extra* `X` of each key refers to.
///
/// As an associated type, `X` would make a `Tracer` invariant in its notes.
pub(crate) trait Keeper<A: Automaton, X> {
    const EMPTY: Self;
    /// The extra of a new key.
    const FRESH: X;
    /// Whether freeing a key frees something here too.
    const HAS_MORE_TO_DROP: bool = false;

    /// Lets go of whatever `state` has no more use for.
    fn tidy(&mut self, _extra: &mut X, _state: &A::KeyState, _now: u64) {}

    /// Follows the removal of a key.
    #[inline(always)]
    fn forget(&mut self, _extra: &X) {}

    #[inline(always)]
    fn has_chores(&self) -> bool {
        false
    }

    /// Does no more work than one event may.
    fn do_chore<K>(&mut self, _: &mut Entries<K, A, X>, _now: u64) {}
}

impl<A: Automaton> Keeper<A, ()> for () {
    const EMPTY: Self = ();
    const FRESH: () = ();
}
