//! Counting over a stream.

use core::borrow::Borrow;
use core::fmt;

use crate::plan::Array;
use crate::scan::{self, Isa};
use crate::state::Packed;
use crate::symbol::Symbol;
use crate::{Counts, Episodes, EventWindow, Reads};

/// Counts the windows of a stream that contain each variant of `M`.
///
/// Any mix of [`push`](Self::push) and [`feed`](Self::feed), in any chunks,
/// gives the same counts. A counter never allocates.
///
/// ```
/// use episode_runtime::{Counter, Episodes};
///
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(window = 5)]
/// enum Word {
///     #[episode("vie")]
///     Vie,
/// }
///
/// let mut counter = Counter::<Word>::new();
/// counter.feed(b"dans ville il y a v");
/// counter.push(b'i');
/// counter.push(b'e');
/// assert_eq!(counter.counts()[Word::Vie], 2);
/// ```
#[derive(Clone)]
pub struct Counter<M: Episodes> {
    state: M::__State,
    counts: Counts<M>,
    /// How many more positions end no full window.
    lead_in: u64,
}

impl<M: Episodes> Counter<M> {
    const FRESH: Self = Self {
        state: M::__FRESH,
        counts: Counts::ZERO,
        lead_in: M::__PLAN.window.saturating_sub(1),
    };

    /// A counter that has seen nothing.
    #[must_use]
    pub const fn new() -> Self
    where
        M: EventWindow,
    {
        Self::FRESH
    }

    /// Takes one event, by value or by reference.
    #[inline]
    pub fn push<E>(&mut self, event: impl Borrow<E>)
    where
        M: Reads<E> + EventWindow,
    {
        M::__step(&mut self.state, Symbol(M::__read(event.borrow())), ());
        // One comparison covers both the start of the stream and saturation.
        if (1..u64::MAX).contains(&self.counts.windows) {
            self.counts.windows += 1;
            M::__tally(&self.state, &mut self.counts.targets);
        } else {
            core::hint::cold_path();
            if self.take_lead_in(1) == 0 {
                self.counts += one_window(self.state);
            }
        }
    }

    /// Takes a slice of events. This is the fast way: long slices take the SIMD path.
    #[inline]
    pub fn feed<E>(&mut self, events: &[E])
    where
        M: Reads<E> + EventWindow,
    {
        self.__feed_on(Isa::Best, events);
    }

    /// [`feed`](Self::feed), held to one instruction set for tests and benchmarks.
    #[doc(hidden)]
    #[inline]
    pub fn __feed_on<E>(&mut self, isa: Isa, events: &[E])
    where
        M: Reads<E> + EventWindow,
    {
        let (lead_in, rest) = events.split_at(self.take_lead_in(events.len() as u64) as usize);
        scan::advance::<M, E>(isa, &mut self.state, lead_in);
        let targets = scan::count::<M, E>(isa, &mut self.state, rest);
        self.counts += Counts { windows: rest.len() as u64, targets };
    }

    /// Passes `positions` at which nothing happened: they match and bar nothing.
    /// It takes the same time for any number of them.
    ///
    /// With one position per unit of time, this gives WINEPI's counts for sparse timestamps.
    pub fn skip(&mut self, positions: u64)
    where
        M: EventWindow,
    {
        let plan = &M::__PLAN;
        let lead_in = self.take_lead_in(positions);
        let mut skipped = Counts::<M> { windows: positions - lead_in, targets: M::__Counts::ZERO };
        for (target, count) in skipped.targets.as_mut().iter_mut().enumerate() {
            let lasts = plan.window.saturating_sub(self.state.target_age(plan, target));
            *count = lasts.min(positions).saturating_sub(lead_in);
        }
        self.counts += skipped;
        self.state.skip(plan, positions);
    }

    /// The counts so far.
    #[must_use]
    pub fn counts(&self) -> Counts<M> {
        self.counts
    }

    /// Forgets every event and count.
    pub fn reset(&mut self) {
        *self = Self::FRESH;
    }

    /// How many of the next `positions` end no full window.
    #[inline(always)]
    fn take_lead_in(&mut self, positions: u64) -> u64 {
        let taken = self.lead_in.min(positions);
        self.lead_in -= taken;
        taken
    }
}

/// Takes the state by value, so that the caller's can stay in registers.
#[inline(never)]
fn one_window<M: Episodes>(state: M::__State) -> Counts<M> {
    let mut counts = Counts { windows: 1, targets: M::__Counts::ZERO };
    M::__tally(&state, &mut counts.targets);
    counts
}

impl<M: EventWindow> Default for Counter<M> {
    fn default() -> Self {
        Self::FRESH
    }
}

impl<M: Episodes> fmt::Debug for Counter<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Counter").field("counts", &self.counts).finish_non_exhaustive()
    }
}

impl<M: Reads<E> + EventWindow, E> Extend<E> for Counter<M> {
    fn extend<I: IntoIterator<Item = E>>(&mut self, events: I) {
        events.into_iter().for_each(|event| self.push::<E>(event));
    }
}

/// Lets [`std::io::copy`] count a reader. Writes never fail.
#[cfg(feature = "std")]
impl<M: Reads<u8> + EventWindow> std::io::Write for Counter<M> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.feed(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
