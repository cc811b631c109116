//! Which tests an event passes. The user's patterns and guards run here, and nowhere else.

mod symbol;
#[cfg_attr(not(feature = "alloc"), path = "values_no_alloc.rs")]
pub(crate) mod values;

pub use symbol::{Compare, LetterTable, Symbol, table_rows};
pub use values::Values;

use crate::automaton::{Automaton, BitSet, Optional, Zero};

/// The user's patterns. Each design uses some of these, and the macro writes those.
/// The names keep clear of the user's, which guards reach through `Self`.
pub trait Tester<E>: Automaton {
    /// The answers to all tests. The macro writes this if it is quickest to try each.
    #[inline]
    fn __symbol_of(event: &E) -> Self::Symbol {
        search::<Self, Symbol<Self::Symbol>, E>(event, &mut Optional::empty()).0
    }

    /// Answers all tests as `__symbol_of` does, and notes the values that they read.
    #[inline(always)]
    fn __read(event: &E, values: &mut Self::Values) -> Self::Symbol {
        search::<Self, Symbol<Self::Symbol>, E>(event, values).0
    }

    /// The events, if each is its own symbol.
    #[inline(always)]
    fn __bytes(_: &[E]) -> Option<&[u8]> {
        None
    }

    /// For each family of [`Arm`]s, the first and the last that fit; 0 if none does.
    fn __arms(_: &E, _: impl FnMut(u32, u32)) {}

    /// Reads each indexed field once, and reports the clauses that match, some more than once.
    fn __scan(_: &E, _hit: &mut dyn FnMut(u32)) {}

    /// The answer to one test, guard and all, given the clauses that the scan found. If it
    /// passes, its key and its value are noted.
    fn __passes(_: &E, _test: u32, _: &Self::Hits, _: &mut Self::Values) -> bool {
        false
    }

    /// The value of a relation's `let`, for an event that passes that step's test.
    fn __remember(_: &E, _relation: u16) -> Option<Self::Remembered> {
        None
    }

    /// Whether its `where` holds, likewise.
    fn __relates(_: &E, _relation: u16, _: &Self::Remembered) -> bool {
        false
    }

    /// Whether an event meets the `where` on a variant's measures.
    fn __meets(_: &E, _variant: u16, _: &[f64; 8]) -> bool {
        false
    }
}

/// An event as `let` and `where` see it. An evaluated Sigma record is `()`, since its rules have neither.
pub trait Related<A: Automaton> {
    fn remember(&self, _relation: u16) -> Option<A::Remembered> {
        None
    }

    fn relates(&self, _relation: u16, _: &A::Remembered) -> bool {
        false
    }

    fn meets(&self, _variant: u16, _: &[f64; 8]) -> bool {
        false
    }
}

impl<A: Automaton> Related<A> for () {}

impl<A: Tester<E>, E> Related<A> for &E {
    #[inline(always)]
    fn remember(&self, relation: u16) -> Option<A::Remembered> {
        A::__remember(self, relation)
    }

    #[inline(always)]
    fn relates(&self, relation: u16, value: &A::Remembered) -> bool {
        A::__relates(self, relation, value)
    }

    #[inline(always)]
    fn meets(&self, variant: u16, measures: &[f64; 8]) -> bool {
        A::__meets(self, variant, measures)
    }
}

/// One alternative of a test's pattern, without its guard and its bindings.
#[derive(Debug)]
pub struct Arm {
    pub test: u32,
    /// Whether nothing was left out, so that an event that fits passes the test.
    pub is_whole: bool,
}

impl Arm {
    pub const NONE: Self = Self { test: u32::MAX, is_whole: true };
}

/// The tests that an event passes, in the form that a state's transition goes by.
pub trait Answers<A: Automaton>: Clone {
    const NONE: Self;

    fn add(&mut self, test: u32);

    fn of<E>(event: &E, values: &mut A::Values) -> Self
    where
        A: Tester<E>;
}

impl<A: Automaton> Answers<A> for Symbol<A::Symbol> {
    const NONE: Self = Self(Zero::ZERO);

    #[inline(always)]
    fn add(&mut self, test: u32) {
        self.0.as_mut()[test as usize / 8] |= 1 << (test % 8);
    }

    #[inline(always)]
    fn of<E>(event: &E, values: &mut A::Values) -> Self
    where
        A: Tester<E>,
    {
        if let Some(stale) = values.get_mut() {
            stale.clear();
            Self(A::__read(event, values))
        } else {
            Self(A::__symbol_of(event))
        }
    }
}

/// The answers for lists of moves. Most events pass one test or none, and need no set.
#[derive(Clone, Debug)]
pub enum Passed<Set> {
    Nothing,
    One(u32),
    Many(Set),
}

impl<A: Automaton> Answers<A> for Passed<A::TestSet> {
    const NONE: Self = Self::Nothing;

    #[inline]
    fn add(&mut self, test: u32) {
        match self {
            Self::Nothing => *self = Self::One(test),
            Self::One(first) => {
                let mut both = A::TestSet::ZERO;
                both.insert(*first as usize);
                both.insert(test as usize);
                *self = Self::Many(both);
            }
            Self::Many(set) => set.insert(test as usize),
        }
    }

    #[inline(always)]
    fn of<E>(event: &E, values: &mut A::Values) -> Self
    where
        A: Tester<E>,
    {
        if values.get_mut().map(Values::clear).is_some() || const { !A::WAKES.is_empty() } {
            return search::<A, Self, E>(event, values);
        }
        let (mut arm, mut is_alone) = (0, true);
        A::__arms(event, |first, last| {
            is_alone &= (first == last) & ((arm == 0) | (first == 0));
            arm |= first;
        });
        match A::ARMS.get(arm as usize) {
            Some(_) if arm == 0 => Self::Nothing,
            Some(&Arm { test, is_whole }) if is_alone & is_whole => Self::One(test),
            _ => search::<A, Self, E>(event, values),
        }
    }
}

/// For rules that name their keys, whose tests note their answers in `Values`.
impl<A: Automaton> Answers<A> for () {
    const NONE: Self = ();

    fn add(&mut self, _: u32) {}

    #[inline(always)]
    fn of<E>(event: &E, values: &mut A::Values)
    where
        A: Tester<E>,
    {
        search::<A, (), E>(event, values);
    }
}

/// Reads the indexed fields. Gives the clauses that match, and the tests that those wake.
#[inline(always)]
pub fn scan<A: Tester<E>, E>(event: &E) -> (A::Hits, A::TestSet) {
    let (mut hits, mut woken) = (A::Hits::ZERO, A::TestSet::ZERO);
    A::__scan(event, &mut |clause| {
        if hits.insert_new(clause as usize) {
            A::WAKES[clause as usize].iter().for_each(|&test| woken.insert(test as usize));
        }
    });
    (hits, woken)
}

/// Tries only the tests that the event may pass: those that a clause on text wakes, and
/// those from the first arm that fits to the last.
#[inline(never)]
fn search<A: Tester<E>, T: Answers<A>, E>(event: &E, values: &mut A::Values) -> T {
    let ((hits, woken), mut tried, mut answers) = (scan::<A, E>(event), A::TestSet::ZERO, T::NONE);
    woken.each(|test| {
        if A::__passes(event, test as u32, &hits, values) {
            answers.add(test as u32);
        }
    });
    A::__arms(event, |first, last| {
        for index in first.max(1)..=last {
            let Arm { test, is_whole } = A::ARMS[index as usize];
            let is_known = is_whole && (index == first || index == last) && !A::PLAN.is_routed;
            if tried.insert_new(test as usize)
                && (is_known || A::__passes(event, test, &hits, values))
            {
                answers.add(test);
            }
        }
    });
    answers
}
