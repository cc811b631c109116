//! The states of the live keys, within a limit, and their one clock.
//!
//! Only the calls that say so do work in proportion to the number of keys.

mod clock;
mod events;
mod limit;
pub(crate) mod lookup;
#[cfg(all(feature = "watch", not(target_family = "wasm")))]
mod moving;
mod sweep;
mod table;
mod timers;

use alloc::vec::Vec;

pub(crate) use self::clock::Clock;
use self::sweep::WORK_PER_EVENT;
#[cfg(feature = "serde")]
pub(crate) use self::table::Entry;
use self::table::{Class, Shared, Table};
use crate::automaton::{KeyState, Keys, Optional, each_table, lifetimes};
use crate::collections::Place;
use crate::maps::evidence::{HeadsKind, Raised};
use crate::time::{self, Time, TimeError};

type TableOf<K, A, H, T> = Table<A, K, T, <H as HeadsKind>::Heads<<T as KeyState<A>>::PerSlot>>;

macro_rules! tables {
    ($($number:tt $state:ident)*) => {
        pub(crate) struct Tables<K, A: Keys, H: HeadsKind>($(pub TableOf<K, A, H, A::$state>),*);

        impl<K, A: Keys, H: HeadsKind> Tables<K, A, H> {
            const EMPTY: Self = Self($(TableOf::<K, A, H, A::$state>::EMPTY),*);
        }

        impl<K: Clone, A: Keys, H: HeadsKind> Clone for Tables<K, A, H> {
            fn clone(&self) -> Self {
                Self($(self.$number.clone()),*)
            }
        }
    };
}
tables!(0 Table0 1 Table1 2 Table2 3 Table3 4 Table4 5 Table5 6 Table6 7 Table7);

/// Where an entry is, until the next change.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Location {
    pub table: usize,
    pub place: Place,
}

/// What a `Keyed` and a `Tracer` are made of. `H` says whether entries have evidence, and `N` is its notes.
///
/// Invariant: no event leaves more entries than the limit, or than there were before it.
pub(crate) struct Store<K, A: Keys, H: HeadsKind, N, S> {
    pub tables: Tables<K, A, H>,
    pub shared: Shared<N>,
    pub clock: Clock,
    /// An event before this time is no leap, and has no keys to sweep.
    next_chore: u64,
    /// With more timers than this, see whether some should be purged.
    most_timers: usize,
    pub limit: usize,
    pub evicted: u64,
    pub hasher: S,
    /// Kept from event to event for their memory: what its tests read, and its alerts, the last first.
    pub values: A::Values,
    pub raised: Vec<Raised<N>>,
}

impl<K: Clone, A: Keys, H: HeadsKind, N: Clone, S: Clone> Clone for Store<K, A, H, N, S> {
    fn clone(&self) -> Self {
        let (tables, shared, hasher) =
            (self.tables.clone(), self.shared.clone(), self.hasher.clone());
        Self { tables, shared, hasher, values: Optional::EMPTY, raised: Vec::new(), ..*self }
    }
}

impl<K, A: Keys, H: HeadsKind, N, S> Store<K, A, H, N, S> {
    pub fn new(limit: usize, hasher: S) -> Self {
        let (tables, shared, values) = (Tables::EMPTY, Shared::EMPTY, Optional::EMPTY);
        Self {
            tables,
            shared,
            clock: Clock::NEW,
            next_chore: 0,
            most_timers: 0,
            limit,
            evicted: 0,
            hasher,
            values,
            raised: Vec::new(),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.shared.counts.iter().sum()
    }

    pub fn set_max_leap(&mut self, max_leap: u64) {
        (self.clock.max_leap, self.next_chore) = (max_leap, 0);
    }

    pub fn wake_at(&self) -> Option<u64> {
        let waits = Class::count(&self.shared.counts, Class::WAKES, Class::WAKES) > 0;
        self.shared.timers.earliest().checked_add(1).filter(|_| waits)
    }

    /// Takes time in proportion to the number of keys.
    pub fn clear(&mut self) {
        (self.clock, self.next_chore, self.evicted) =
            (Clock { max_leap: self.clock.max_leap, ..Clock::NEW }, 0, 0);
        // The store is whole again before any key or note is dropped.
        drop((
            core::mem::replace(&mut self.tables, Tables::EMPTY),
            core::mem::replace(&mut self.shared, Shared::EMPTY),
        ));
    }

    fn take_out(&mut self, location: Location) {
        each_table!(A, |table, field| if table == location.table {
            field!(self.tables).take_out(location.place, &mut self.shared);
        });
    }

    /// Moves the clock for an event.
    #[inline(always)]
    pub fn tick<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        let now = time::after(self.clock.now, time)?;
        if now >= self.next_chore {
            return self.tick_with_chores(time);
        }
        self.clock.now = now;
        Ok(())
    }

    #[cold]
    fn tick_with_chores<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        let (mut next_chore, now, mut work) =
            (self.clock.tick(time)?, self.clock.now, WORK_PER_EVENT);
        each_table!(A, |_, field| {
            let table = &mut field!(self.tables);
            table.plan_sweep(now, self.shared.events, const { lifetimes::<A>(field!(NUMBERS)) });
            table.sweep_on(now, &mut self.shared, &mut work);
            next_chore = next_chore.min(if table.sweep.place.is_some() {
                now
            } else {
                table.sweep.next_look
            });
        });
        self.next_chore = next_chore;
        if work < WORK_PER_EVENT {
            self.shrink();
        }
        Ok(())
    }

    /// Takes time in proportion to the number of keys.
    pub fn sweep_all(&mut self) {
        each_table!(A, |_, field| {
            field!(self.tables).sweep.place = Some(Place::default());
            field!(self.tables).sweep_on(self.clock.now, &mut self.shared, &mut { usize::MAX });
        });
        self.shrink();
    }

    fn shrink(&mut self) {
        self.shared.timers.shrink();
        self.most_timers = 0;
        if self.len() == 0 {
            each_table!(A, |_, field| field!(self.tables).entries =
                crate::collections::Shards::EMPTY);
            // A panic in a note's `Clone` or `Drop` may have left some behind.
            self.shared = Shared { events: self.shared.events, ..Shared::EMPTY };
        }
    }
}

/// The number of each table, as a constant.
const NUMBERS: (usize, usize, usize, usize, usize, usize, usize, usize) = (0, 1, 2, 3, 4, 5, 6, 7);
