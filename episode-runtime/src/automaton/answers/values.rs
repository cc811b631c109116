//! What an event's tests read from it besides yes or no: keys, and what tallies add up or tell apart.

use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::KeyValue;
use crate::automaton::present;
use crate::key::packed::{KeyRef, Packed};
use crate::key::value::Checked;

/// More room than this is given back before the next event.
const MOST_KEPT_BYTES: usize = 1 << 16;

/// Kept from event to event, so that reading one allocates nothing.
///
/// Invariant: a test's operand is valid if the event passes that test, under the key that is being taken.
#[derive(Clone, Debug)]
pub struct Values {
    /// The long keys and values.
    pub(crate) bytes: Vec<u8>,
    /// Tests that the event passes, each with a key under which it does.
    pub(crate) routes: Vec<Route>,
    /// The variants with no steps that alert on the event.
    pub(crate) alerts: Vec<u16>,
    /// By test.
    operands: Vec<Operand>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub table: u8,
    pub test: u32,
    pub key: Packed,
    /// A Sigma record can pass one test under several keys, with another operand for each.
    pub operand: Option<Operand>,
}

/// The value of a `distinct`, and the amount of a `sum` or the bits of a measure's number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub value: Packed,
    pub amount: u64,
}

const ONE: Operand = Operand { value: Packed::EMPTY, amount: 1 };

present!(impl for Values = Self::NEW);

/// Each method that takes a value returns false if the event does not match because of it.
impl Values {
    pub const NEW: Self =
        Self { bytes: Vec::new(), routes: Vec::new(), alerts: Vec::new(), operands: Vec::new() };

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.routes.clear();
        self.alerts.clear();
        if !self.bytes.is_empty() {
            self.bytes.clear();
            self.bytes.shrink_to(MOST_KEPT_BYTES);
        }
    }

    #[inline(always)]
    pub fn key<Kinds>(&mut self, value: &impl KeyValue<Kinds = Kinds>) -> Checked<Kinds> {
        Checked(Packed::of(value, &mut self.bytes), PhantomData)
    }

    #[inline(always)]
    pub(crate) fn resolve(&self, key: Packed) -> KeyRef<'_> {
        key.in_buffer(&self.bytes)
    }

    #[inline(always)]
    fn operand_mut(&mut self, test: usize) -> &mut Operand {
        if test >= self.operands.len() {
            core::hint::cold_path();
            self.operands.resize(test + 1, ONE);
        }
        &mut self.operands[test]
    }

    #[inline(always)]
    pub(crate) fn operand(&self, test: u32) -> &Operand {
        self.operands.get(test as usize).unwrap_or(&ONE)
    }

    #[inline(always)]
    pub fn distinct<Kinds>(&mut self, test: usize, value: Checked<Kinds>) -> bool {
        value.0.map(|value| self.operand_mut(test).value = value).is_some()
    }

    #[inline(always)]
    pub fn sum(&mut self, test: usize, amount: &impl Amount) -> bool {
        self.operand_mut(test).amount = amount.amount();
        amount.amount() > 0
    }

    #[inline(always)]
    pub fn number(&mut self, test: usize, number: &impl Number) -> bool {
        self.operand_mut(test).amount = number.number().to_bits();
        !number.number().is_nan()
    }

    /// Notes that the event passes a test under a key.
    #[inline]
    pub fn route<Kinds>(&mut self, table: u8, test: u32, key: Checked<Kinds>) -> bool {
        key.0.map(|key| self.routes.push(Route { table, test, key, operand: None })).is_some()
    }

    /// Puts the routes of each table together, and in it those of each key.
    #[inline(always)]
    pub(crate) fn sort(&mut self) {
        #[inline(never)]
        fn sort(Values { routes, bytes, .. }: &mut Values) {
            routes.sort_by_key(|route| (route.table, route.key.in_buffer(bytes)));
        }
        if self.routes.len() > 1 {
            sort(self);
        }
    }

    /// Takes the sorted routes of one key of `table`, from `next` on. `pass` hears of their tests,
    /// whose operands become that key's.
    #[inline(always)]
    pub(crate) fn next_key(
        &mut self,
        table: u8,
        next: &mut usize,
        mut pass: impl FnMut(u32),
    ) -> Option<Packed> {
        let key = self.routes.get(*next).filter(|route| route.table == table)?.key;
        while let Some(&route) = self.routes.get(*next)
            && route.table == table
            && self.resolve(route.key) == self.resolve(key)
        {
            if let Some(operand) = route.operand {
                *self.operand_mut(route.test as usize) = operand;
            }
            pass(route.test);
            *next += 1;
        }
        Some(key)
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

#[diagnostic::on_unimplemented(
    message = "a measure reads numbers, and `{Self}` is not one",
    label = "write an integer, a float, or an `Option` of one"
)]
pub trait Number {
    fn number(&self) -> f64;
}

/// Implements one of those for some types, and for references to them and `Option`s of them.
macro_rules! operand {
    ($operand:ident::$read:ident -> $result:ty, or $none:expr; $($primitive:ty)*) => {
        $(operand!($operand::$read -> $result, [] $primitive, |value| *value as $result);)*
        operand!($operand::$read -> $result, [T: $operand] &T, |value| T::$read(value));
        operand!($operand::$read -> $result, [T: $operand] Option<T>, |value| value.as_ref().map_or($none, T::$read));
    };
    ($operand:ident::$read:ident -> $result:ty, [$($generics:tt)*] $type:ty, |$value:ident| $body:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $operand for $type {
            #[inline(always)]
            fn $read(&self) -> $result {
                let $value = self;
                $body
            }
        }
    };
}
operand!(Amount::amount -> u64, or 0; u8 u16 u32 u64 usize);
operand!(Number::number -> f64, or f64::NAN; u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64);
