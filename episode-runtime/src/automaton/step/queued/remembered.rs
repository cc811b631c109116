//! The values that `let` remembers, and their stored form: the parts of a key.

use alloc::string::String;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr};

use crate::KeyPart;

type Parts<'a, 'b> = &'a mut dyn Iterator<Item = KeyPart<'b>>;

pub trait Remembered: Clone + Send + Sync + 'static {
    /// For a queue that remembers nothing.
    const BLANK: Self;

    fn write(&self, to: &mut Vec<u8>);

    /// `kind` says which of the types in an [`Either`] it is, from its lowest bit on.
    fn read(kind: u16, parts: Parts<'_, '_>) -> Option<Self>;
}

/// For an enum whose steps remember several types. The macro makes a tree of these.
#[derive(Clone)]
pub enum Either<A, B> {
    Even(A),
    Odd(B),
}

impl<A: Remembered, B: Remembered> Remembered for Either<A, B> {
    const BLANK: Self = Self::Even(A::BLANK);

    fn write(&self, to: &mut Vec<u8>) {
        match self {
            Self::Even(value) => value.write(to),
            Self::Odd(value) => value.write(to),
        }
    }

    fn read(kind: u16, parts: Parts<'_, '_>) -> Option<Self> {
        match kind % 2 {
            0 => A::read(kind / 2, parts).map(Self::Even),
            _ => B::read(kind / 2, parts).map(Self::Odd),
        }
    }
}

/// Each is its type, its blank, the part that `own` is, and the value that each kind of part is.
macro_rules! plain {
    ($($type:ty = $blank:expr, |$this:ident| $part:expr, { $($found:pat => $value:expr),* };)*) => {$(
        impl Remembered for $type {
            const BLANK: Self = $blank;

            fn write(&self, to: &mut Vec<u8>) {
                let $this = self;
                $part.write(to);
            }

            fn read(_: u16, parts: Parts<'_, '_>) -> Option<Self> {
                match parts.next()? {
                    $($found => $value,)*
                    _ => None,
                }
            }
        }
    )*};
}

plain! {
    bool = false, |value| KeyPart::Bool(*value), { KeyPart::Bool(value) => Some(value) };
    char = '\0', |value| KeyPart::Char(*value), { KeyPart::Char(value) => Some(value) };
    String = String::new(), |value| KeyPart::Text(value), { KeyPart::Text(value) => Some(value.into()) };
    IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED), |value| KeyPart::Address(*value), { KeyPart::Address(value) => Some(value) };
    // As bits, since a format may round a float, or have no NaN.
    f32 = 0.0, |value| KeyPart::Unsigned(value.to_bits().into()), { KeyPart::Unsigned(bits) => bits.try_into().ok().map(f32::from_bits) };
    f64 = 0.0, |value| KeyPart::Unsigned(value.to_bits().into()), { KeyPart::Unsigned(bits) => bits.try_into().ok().map(f64::from_bits) };
}

macro_rules! integers {
    ($($type:ty)*) => {
        plain! {$(
            $type = 0, |value| u128::try_from(*value as i128).map_or(KeyPart::Negative(*value as i128), KeyPart::Unsigned), {
                KeyPart::Unsigned(value) => value.try_into().ok(),
                KeyPart::Negative(value) => value.try_into().ok()
            };
        )*}
    };
}
integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

macro_rules! tuples {
    ($(($($part:ident $place:tt)*))*) => {$(
        impl<$($part: Remembered),*> Remembered for ($($part,)*) {
            const BLANK: Self = ($($part::BLANK,)*);

            fn write(&self, _to: &mut Vec<u8>) {
                $(self.$place.write(_to);)*
            }

            fn read(_: u16, _parts: Parts<'_, '_>) -> Option<Self> {
                Some(($($part::read(0, _parts)?,)*))
            }
        }
    )*};
}
tuples! {
    () (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6) (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}
