//! Finds the keys under which an event passes its tests.
//!
//! A test is a pattern, a guard and a key, so rules with different keys share no node. They
//! can share a table, then, even when their keys' values collide.

use core::marker::PhantomData;

use super::Keys;
use crate::automaton::{Answers, State, Tester, Values};
use crate::key::packed::Packed;
use crate::key::value::Checked;

pub trait Router<E>: Keys + Tester<E, Values = Values> {
    /// Notes each test that the event passes, with its key. For a few rules the macro writes this,
    /// and tries each test in turn. Any key that is not in `first` is in `values`.
    #[inline(always)]
    fn __route(event: &E, first: &mut FirstKeys<Self>, values: &mut Values) {
        first.defer_to_values();
        <() as Answers<Self>>::of(event, values);
    }
}

/// An event's first key in one table, and the tests that it passes under that key. Most events
/// have no other, and this one stays in registers.
pub struct FirstKey<A: Keys, T: State<A>> {
    pub(crate) key: Option<Packed>,
    pub(crate) answers: T::Answers,
    /// The macro's number for the part of the event that the key was read from.
    source: u32,
    /// Whether `Values` may have other keys of this table. The compiler can often tell that it has none.
    has_more: bool,
    automaton: PhantomData<A>,
}

pub struct FirstKeys<A: Keys>(
    pub FirstKey<A, A::Table0>,
    pub FirstKey<A, A::Table1>,
    pub FirstKey<A, A::Table2>,
    pub FirstKey<A, A::Table3>,
    pub FirstKey<A, A::Table4>,
    pub FirstKey<A, A::Table5>,
    pub FirstKey<A, A::Table6>,
    pub FirstKey<A, A::Table7>,
);

impl<A: Keys> FirstKeys<A> {
    #[inline(always)]
    pub(crate) fn none() -> Self {
        use FirstKey as F;
        Self(F::none(), F::none(), F::none(), F::none(), F::none(), F::none(), F::none(), F::none())
    }

    #[inline(always)]
    pub(crate) fn has_more(&self) -> bool {
        let mut has_more = false;
        super::each_table!(A, |_, field| has_more |= field!(self).has_more);
        has_more
    }

    #[cfg(feature = "watch")]
    #[inline(always)]
    pub(crate) fn copy_from(&mut self, other: &Self) {
        super::each_table!(A, |_, field| field!(self) =
            FirstKey { answers: field!(other).answers.clone(), ..field!(other) });
    }

    /// Says that all the event's keys are in `Values`.
    #[inline(always)]
    pub(crate) fn defer_to_values(&mut self) {
        super::each_table!(A, |_, field| field!(self).has_more = true);
    }
}

impl<A: Keys, T: State<A>> FirstKey<A, T> {
    #[inline(always)]
    fn none() -> Self {
        Self {
            key: None,
            answers: Answers::NONE,
            source: u32::MAX,
            has_more: false,
            automaton: PhantomData,
        }
    }

    /// Notes that the event passes a test, if its key has been read from `source` already.
    #[inline(always)]
    pub fn add_again(&mut self, source: u32, test: u32) -> bool {
        if self.source == source {
            self.answers.add(test);
        }
        self.source == source
    }

    /// Notes that the event passes a test under a key, unless a part of the key is missing.
    #[inline(always)]
    pub fn add<Kinds>(
        &mut self,
        [table, source, test]: [u32; 3],
        checked: Checked<Kinds>,
        values: &mut Values,
    ) -> bool {
        let Some(key) = checked.0 else { return false };
        match self.key {
            Some(first) if values.resolve(first) != values.resolve(key) => {
                self.has_more = true;
                return values.route(table as u8, test, checked);
            }
            _ => (self.key, self.source) = (Some(key), source),
        }
        self.answers.add(test);
        true
    }

    /// Takes the next key of this table: the first, and then those in `values` from `next` on.
    #[inline(always)]
    pub(crate) fn take(
        &mut self,
        table: usize,
        values: &mut Values,
        next: &mut usize,
    ) -> Option<Packed> {
        if self.key.is_some() || !self.has_more {
            return self.key.take();
        }
        let mut answers = T::Answers::NONE;
        let key = values.next_key(table as u8, next, |test| answers.add(test));
        self.answers = answers;
        key
    }
}
