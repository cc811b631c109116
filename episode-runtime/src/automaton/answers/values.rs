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
/// Invariant: a test's measure is valid if the event passes that test, under the key that is being taken.
#[derive(Clone, Debug)]
pub struct Values {
    bytes: Vec<u8>,
    /// The test that is being tried.
    reading: Reading,
    /// Each test that the event passes, with a key under which it does.
    routes: Vec<Reading>,
    /// The variants with no steps that alert on the event.
    alerts: Vec<u16>,
    /// By test.
    measures: Vec<Measured>,
}

#[derive(Clone, Debug)]
struct Reading {
    test: u32,
    key: Range<usize>,
    measured: Measured,
}

/// Its amount is 0 if the test measures nothing.
#[derive(Clone, Debug)]
struct Measured {
    value: Range<usize>,
    amount: u64,
}

const NOTHING: Measured = Measured { value: 0..0, amount: 0 };
const NO_READING: Reading = Reading { test: u32::MAX, key: 0..0, measured: NOTHING };

present!(impl for Values = Self {
    bytes: Vec::new(),
    reading: NO_READING,
    routes: Vec::new(),
    alerts: Vec::new(),
    measures: Vec::new(),
});

/// Each method that takes a value returns false if the event does not match because of it.
impl Values {
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.routes.clear();
        self.alerts.clear();
        if self.bytes.capacity() > MOST_KEPT_BYTES {
            self.bytes = Vec::new();
        }
    }

    #[inline(always)]
    fn reading(&mut self, test: usize) -> &mut Reading {
        if self.reading.test != test as u32 {
            self.reading = Reading { test: test as u32, ..NO_READING };
        }
        &mut self.reading
    }

    #[inline(always)]
    fn write<Kinds>(&mut self, value: &Checked<'_, Kinds>) -> Option<Range<usize>> {
        let start = self.bytes.len();
        self.bytes.reserve(USUAL_BYTES);
        value.0.write(&mut self.bytes).then_some(start..self.bytes.len())
    }

    #[inline]
    pub fn by<Kinds>(&mut self, test: usize, key: &Checked<'_, Kinds>) -> bool {
        self.write(key).map(|key| self.reading(test).key = key).is_some()
    }

    #[inline]
    pub fn distinct<Kinds>(&mut self, test: usize, value: &Checked<'_, Kinds>) -> bool {
        self.write(value)
            .map(|value| self.reading(test).measured = Measured { value, amount: 1 })
            .is_some()
    }

    #[inline]
    pub fn sum(&mut self, test: usize, amount: &impl Amount) -> bool {
        self.reading(test).measured.amount = amount.amount();
        amount.amount() > 0
    }

    /// Notes that the event passes the test just tried, where rules name no keys.
    #[inline(always)]
    pub(crate) fn pass(&mut self, test: u32) {
        if self.reading.test == test {
            self.reading.measure(&mut self.measures);
        }
    }

    /// The same under the key just read, or else under the empty one.
    #[inline(always)]
    pub(crate) fn route(&mut self, test: u32) {
        let reading = self.reading(test as usize).clone();
        self.routes.push(reading);
    }

    /// Puts the routes of one key together.
    #[inline]
    pub(crate) fn sort(&mut self) {
        self.alerts.sort_unstable();
        self.routes.sort_by_key(|route| (route.key.len(), &self.bytes[route.key.clone()]));
    }

    #[inline]
    pub(crate) fn alerts(&self) -> &[u16] {
        &self.alerts
    }

    /// Those of the sorted routes, each once.
    #[inline]
    pub(crate) fn keys(&self) -> impl Iterator<Item = &[u8]> {
        let key = |route: &Reading| &self.bytes[route.key.clone()];
        self.routes.chunk_by(move |a, b| key(a) == key(b)).map(move |routes| key(&routes[0]))
    }

    /// Takes the sorted routes of one key, from `place` on. `pass` hears of their tests, whose
    /// measures become that key's. Gives the key, with these values.
    #[inline]
    pub(crate) fn next_key(
        &mut self,
        place: &mut usize,
        mut pass: impl FnMut(u32),
    ) -> Option<(&[u8], &Self)> {
        let first = self.routes.get(*place)?;
        let key = |route: &Reading| &self.bytes[route.key.clone()];
        let others = self.routes[*place + 1..].iter().take_while(|route| key(route) == key(first));
        for route in [first].into_iter().chain(others) {
            route.measure(&mut self.measures);
            pass(route.test);
            *place += 1;
        }
        Some((&self.bytes[first.key.clone()], self))
    }

    /// A tally's distinct value, and its amount.
    #[inline(always)]
    pub(crate) fn measured(&self, test: u32) -> (&[u8], u64) {
        let measured = self.measures.get(test as usize);
        measured.map_or((&[], 0), |own| (&self.bytes[own.value.clone()], own.amount))
    }
}

/// For an event that is read once and then passed around.
#[cfg(feature = "sigma")]
impl Values {
    pub(crate) fn alert(&mut self, variant: u16) {
        self.alerts.push(variant);
    }

    pub(crate) fn copy(&mut self, other: &Self) {
        self.clear();
        self.bytes.extend_from_slice(&other.bytes);
        self.routes.extend_from_slice(&other.routes);
        self.alerts.extend_from_slice(&other.alerts);
    }

    /// The test, key, distinct value and amount of each.
    #[cfg(feature = "serde")]
    pub(crate) fn routes(&self) -> impl Iterator<Item = (u32, &[u8], &[u8], u64)> + Clone {
        self.routes.iter().map(|Reading { test, key, measured }| {
            (*test, &self.bytes[key.clone()], &self.bytes[measured.value.clone()], measured.amount)
        })
    }

    #[cfg(feature = "serde")]
    pub(crate) fn add_route(&mut self, test: u32, key: &[u8], value: &[u8], amount: u64) {
        let [key, value] = [key, value].map(|own| {
            self.bytes.extend_from_slice(own);
            self.bytes.len() - own.len()..self.bytes.len()
        });
        self.routes.push(Reading { test, key, measured: Measured { value, amount } });
    }
}

impl Reading {
    #[inline(always)]
    fn measure(&self, measures: &mut Vec<Measured>) {
        if self.measured.amount > 0 {
            let test = self.test as usize;
            if test >= measures.len() {
                measures.resize(test + 1, NOTHING);
            }
            measures[test] = self.measured.clone();
        }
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
