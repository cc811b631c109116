//! What an event's tests read from it besides yes or no: keys, and what tallies measure.

use alloc::vec::Vec;
use core::ops::Range;

use crate::automaton::present;
use crate::key::value::Checked;

/// More room than this is given back before the next event.
const MOST_KEPT_BYTES: usize = 1 << 16;

/// Kept from event to event, so that reading one allocates nothing.
///
/// Invariant: what is noted for a test is valid if the latest event passed that test.
#[derive(Clone, Debug)]
pub struct Values {
    by_test: Vec<Noted>,
    bytes: Vec<u8>,
    /// Room in which a map sorts the tests by key.
    pub(crate) sorted_tests: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
struct Noted {
    key: Range<usize>,
    value: Range<usize>,
    amount: u64,
}

present!(impl for Values = Self { by_test: Vec::new(), bytes: Vec::new(), sorted_tests: Vec::new() });

/// Each method that takes a value returns false if the event does not match because of it.
impl Values {
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        if self.bytes.capacity() > MOST_KEPT_BYTES {
            self.bytes = Vec::new();
        }
    }

    #[inline(always)]
    fn noted(&mut self, test: usize) -> &mut Noted {
        if test >= self.by_test.len() {
            self.by_test.resize_with(test + 1, Noted::default);
        }
        &mut self.by_test[test]
    }

    #[inline(always)]
    fn write<Kinds>(&mut self, value: &Checked<'_, Kinds>) -> Option<Range<usize>> {
        let start = self.bytes.len();
        value.0.write(&mut self.bytes).then_some(start..self.bytes.len())
    }

    #[inline]
    pub fn by<Kinds>(&mut self, test: usize, key: &Checked<'_, Kinds>) -> bool {
        self.write(key).map(|key| self.noted(test).key = key).is_some()
    }

    #[inline]
    pub fn distinct<Kinds>(&mut self, test: usize, value: &Checked<'_, Kinds>) -> bool {
        self.write(value).map(|value| self.noted(test).value = value).is_some()
    }

    #[inline]
    pub fn sum(&mut self, test: usize, amount: &impl Amount) -> bool {
        self.noted(test).amount = amount.amount();
        amount.amount() > 0
    }

    /// Empty for a test that has no `by`.
    #[inline(always)]
    pub(crate) fn key(&self, test: u32) -> &[u8] {
        self.by_test.get(test as usize).map_or(&[], |noted| &self.bytes[noted.key.clone()])
    }

    #[inline(always)]
    pub(crate) fn value(&self, test: u32) -> &[u8] {
        &self.bytes[self.by_test[test as usize].value.clone()]
    }

    #[inline(always)]
    pub(crate) fn amount(&self, test: u32) -> u64 {
        self.by_test[test as usize].amount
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
