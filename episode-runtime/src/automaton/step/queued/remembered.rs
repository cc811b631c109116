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
            Self::Even(own) => own.write(to),
            Self::Odd(own) => own.write(to),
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
    ($($type:ty = $blank:expr, |$own:ident| $part:expr, { $($found:pat => $value:expr),* };)*) => {$(
        impl Remembered for $type {
            const BLANK: Self = $blank;

            fn write(&self, to: &mut Vec<u8>) {
                let $own = self;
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
    bool = false, |own| KeyPart::Bool(*own), { KeyPart::Bool(own) => Some(own) };
    char = '\0', |own| KeyPart::Char(*own), { KeyPart::Char(own) => Some(own) };
    String = String::new(), |own| KeyPart::Text(own), { KeyPart::Text(own) => Some(own.into()) };
    IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED), |own| KeyPart::Address(*own), { KeyPart::Address(own) => Some(own) };
    // As bits, since a format may round a float, or have no NaN.
    f32 = 0.0, |own| KeyPart::Unsigned(own.to_bits().into()), { KeyPart::Unsigned(bits) => bits.try_into().ok().map(f32::from_bits) };
    f64 = 0.0, |own| KeyPart::Unsigned(own.to_bits().into()), { KeyPart::Unsigned(bits) => bits.try_into().ok().map(f64::from_bits) };
}

macro_rules! integers {
    ($($type:ty)*) => {
        plain! {$(
            $type = 0, |own| u128::try_from(*own as i128).map_or(KeyPart::Negative(*own as i128), KeyPart::Unsigned), {
                KeyPart::Unsigned(own) => own.try_into().ok(),
                KeyPart::Negative(own) => own.try_into().ok()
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
