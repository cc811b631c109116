//! What an event's tests read from it besides yes or no: keys, and what tallies measure.

use alloc::vec::Vec;
use core::ops::Range;

use crate::automaton::present;
use crate::key::value::Checked;

/// More room than this is given back before the next event.
const MOST_KEPT_BYTES: usize = 1 << 16;
/// Room for a key. `keys_of` starts with none, and would otherwise grow it several times.
const USUAL_BYTES: usize = 128;

/// Kept from event to event, so that reading one allocates nothing.
///
/// Invariant: a test's measure is valid if the latest event passed that test.
#[derive(Clone, Debug)]
pub struct Values {
    bytes: Vec<u8>,
    /// Each test that the event passes, with a key under which it does.
    routes: Vec<(u32, Range<usize>)>,
    /// The key of the test that is being tried.
    key: (u32, Range<usize>),
    /// By test. It is `None` where only keys are wanted, to spare a table as long as the tests.
    measures: Option<Vec<Measured>>,
}

#[derive(Clone, Debug, Default)]
struct Measured {
    value: Range<usize>,
    amount: u64,
}

const NO_KEY: (u32, Range<usize>) = (u32::MAX, 0..0);

present!(impl for Values = Self::new(Some(Vec::new())));

/// Each method that takes a value returns false if the event does not match because of it.
impl Values {
    pub(crate) const KEYS_ONLY: Self = Self::new(None);

    const fn new(measures: Option<Vec<Measured>>) -> Self {
        Self { bytes: Vec::new(), routes: Vec::new(), key: NO_KEY, measures }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.routes.clear();
        if self.bytes.capacity() > MOST_KEPT_BYTES {
            self.bytes = Vec::new();
        }
    }

    #[inline(always)]
    fn measure(&mut self, test: usize, measured: Measured) {
        let Some(measures) = &mut self.measures else { return };
        if test >= measures.len() {
            measures.resize_with(test + 1, Measured::default);
        }
        measures[test] = measured;
    }

    #[inline(always)]
    fn write<Kinds>(&mut self, value: &Checked<'_, Kinds>) -> Option<Range<usize>> {
        let start = self.bytes.len();
        self.bytes.reserve(USUAL_BYTES);
        value.0.write(&mut self.bytes).then_some(start..self.bytes.len())
    }

    #[inline]
    pub fn by<Kinds>(&mut self, test: usize, key: &Checked<'_, Kinds>) -> bool {
        self.write(key).map(|key| self.key = (test as u32, key)).is_some()
    }

    #[inline]
    pub fn distinct<Kinds>(&mut self, test: usize, value: &Checked<'_, Kinds>) -> bool {
        self.write(value).map(|value| self.measure(test, Measured { value, amount: 1 })).is_some()
    }

    #[inline]
    pub fn sum(&mut self, test: usize, amount: &impl Amount) -> bool {
        self.measure(test, Measured { value: 0..0, amount: amount.amount() });
        amount.amount() > 0
    }

    /// Notes that the event passes a test under the key just read, or else under the empty one.
    #[inline(always)]
    pub(crate) fn route(&mut self, test: u32) {
        let key = if self.key.0 == test { self.key.1.clone() } else { 0..0 };
        self.routes.push((test, key));
    }

    /// Puts the routes of one key together.
    #[inline]
    pub(crate) fn sort(&mut self) {
        self.routes.sort_unstable_by_key(|(_, key)| (key.len(), &self.bytes[key.clone()]));
    }

    /// Each key of the sorted routes, with the tests that the event passes under it.
    #[inline]
    pub(crate) fn by_key(&self) -> impl Iterator<Item = (&[u8], impl Iterator<Item = u32>)> {
        let key = |(_, key): &(u32, Range<usize>)| &self.bytes[key.clone()];
        let keys = self.routes.chunk_by(move |a, b| key(a) == key(b));
        keys.map(move |routes| (key(&routes[0]), routes.iter().map(|&(test, _)| test)))
    }

    /// A tally's distinct value, and its amount.
    #[inline(always)]
    pub(crate) fn measured(&self, test: u32) -> (&[u8], u64) {
        let measured = self.measures.as_ref().and_then(|measures| measures.get(test as usize));
        measured.map_or((&[], 0), |own| (&self.bytes[own.value.clone()], own.amount))
    }
}

#[diagnostic::on_unimplemented(
    message = "`sum` adds up unsigned integers of up to 64 bits, and `{Self}` is not one",
    label = "write a `u8`, `u16`, `u32`, `u64` or `usize`, or an `Option` of one",
    note = "convert a signed amount with `u64::try_from(*amount).ok()`, and count a fraction in its smallest unit"
)]
pub trait Amount {
    fn amount(&self) -> u64;
}

macro_rules! amounts {
    ($($unsigned:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Amount for $unsigned {
            #[inline(always)]
            fn amount(&self) -> u64 {
                *self as u64
            }
        }
    )*};
}
amounts!(u8 u16 u32 u64 usize);

#[diagnostic::do_not_recommend]
impl<T: Amount> Amount for &T {
    #[inline(always)]
    fn amount(&self) -> u64 {
        T::amount(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Amount> Amount for Option<T> {
    #[inline(always)]
    fn amount(&self) -> u64 {
        self.as_ref().map_or(0, T::amount)
    }
}
