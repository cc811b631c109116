//! The types that make keys, and the check that a rule's steps make keys of one kind.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::marker::PhantomData;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::KeyPart;
use super::packed::Packed;
pub use super::part::Sink;
use super::part::write_text;

/// What `by` and `distinct` take: integers, `bool`, `char`, text, slices and arrays of bytes,
/// IP addresses, references and smart pointers to these, `Option`s of them, and tuples of
/// up to eight. A [`Key`](super::Key) stands for its parts.
///
/// This trait is sealed. For a type of your own, implement [`AsKey`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a key, or a value that `distinct` tells apart",
    label = "write an integer, `bool`, `char`, text, bytes, an IP address, or a tuple of up to eight of them",
    note = "for a type of your own, implement `AsKey`, or name one of its fields"
)]
pub trait KeyValue: Sealed {
    /// The kind of each part. Keys of different kinds are never equal.
    #[doc(hidden)]
    type Kinds;

    /// Returns false if a part is missing.
    #[doc(hidden)]
    fn write(&self, to: &mut impl Sink, is_caseless: bool) -> bool;
}

/// Lets a type of your own be a key, or a value for `distinct`, by naming a [`KeyValue`] that
/// stands for it. Two keys are equal just if those values are.
///
/// Snapshots hold the value, so keep it the same from one version of your program to the next.
/// Give the variants of an enum numbers or names that do not depend on their order.
///
/// ```
/// use episode_runtime::{AsKey, Key};
/// use std::borrow::Borrow;
///
/// struct User(String);
///
/// impl AsKey for User {
///     type Value = str;
///     fn as_key(&self) -> impl Borrow<str> { self.0.as_str() }
/// }
///
/// #[derive(Clone, Copy)]
/// enum Protocol { Tcp = 6, Udp = 17 }
///
/// impl AsKey for Protocol {
///     type Value = u8;
///     fn as_key(&self) -> impl Borrow<u8> { *self as u8 }
/// }
///
/// assert_eq!(Key::of((User("amy".into()), Protocol::Udp)), Key::of(("amy", 17)));
/// ```
pub trait AsKey {
    /// What stands for it. A UUID can give its `u128`.
    type Value: KeyValue + ?Sized;

    /// That value, or a reference to it.
    fn as_key(&self) -> impl Borrow<Self::Value>;
}

/// Other crates could implement `AsKey` for these pointers, so they must be keys by way of it.
macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: KeyValue + ?Sized> AsKey for $pointer {
            type Value = T;

            #[inline(always)]
            fn as_key(&self) -> impl Borrow<T> {
                &**self
            }
        }
    )*};
}
pointers!(&T, &mut T, Box<T>);

/// Text as a key or a distinct value, in lower case, beyond ASCII too.
///
/// Write `by = Caseless(user)` for a binding, and `Caseless(&event.user)` for a field.
///
/// ```
/// use episode_runtime::{Caseless, Key};
///
/// assert_eq!(Key::of(Caseless("SYSTÈME")), Key::of("système"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Caseless<T>(pub T);

/// Out of reach of other crates, which seals [`KeyValue`].
pub trait Sealed {}

pub enum Integer {}
pub enum Text {}
pub enum Bytes {}
pub enum Address {}

macro_rules! values {
    ($([$($generics:tt)*] $value:ty => $kinds:ty, |$this:pat_param, $to:pat_param, $is_caseless:pat_param| $write:expr;)*) => {$(
        impl<$($generics)*> Sealed for $value {}

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> KeyValue for $value {
            type Kinds = $kinds;

            #[inline(always)]
            fn write(&self, $to: &mut impl Sink, $is_caseless: bool) -> bool {
                let $this = self;
                $write
            }
        }
    )*};
}

#[inline(always)]
fn one(part: KeyPart<'_>, to: &mut impl Sink) -> bool {
    part.write(to);
    !matches!(part, KeyPart::Missing)
}

macro_rules! integers {
    ($($integer:ty)*) => {
        values! {$(
            [] $integer => Integer, |&number, to, _| {
                one(u128::try_from(number).map_or(KeyPart::Negative(number as i128), KeyPart::Unsigned), to)
            };
        )*}
    };
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! tuples {
    ($(($($part:ident $place:tt)*))*) => {
        values! {$(
            [$($part: KeyValue),*] ($($part,)*) => ($($part::Kinds,)*), |parts, to, _| $(parts.$place.write(to, false))&*;
        )*}
    };
}
tuples! {
    (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6) (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}

values! {
    [] () => (), |(), _, _| true;
    [] super::Key => super::Key, |key, to, _| key.parts().filter(|&part| !one(part, to)).count() == 0;
    [] bool => bool, |&flag, to, _| one(KeyPart::Bool(flag), to);
    [] char => char, |&letter, to, _| one(KeyPart::Char(letter), to);
    [] str => Text, |text, to, is_caseless| {
        write_text(text, to, is_caseless);
        true
    };
    [] String => Text, |text, to, is_caseless| text.as_str().write(to, is_caseless);
    [] [u8] => Bytes, |bytes, to, _| one(KeyPart::Bytes(bytes), to);
    [const N: usize] [u8; N] => Bytes, |bytes, to, _| one(KeyPart::Bytes(bytes), to);
    [] Vec<u8> => Bytes, |bytes, to, _| one(KeyPart::Bytes(bytes), to);
    [] IpAddr => Address, |&address, to, _| one(KeyPart::Address(address), to);
    [] Ipv4Addr => Address, |&address, to, _| one(KeyPart::Address(address.into()), to);
    [] Ipv6Addr => Address, |&address, to, _| one(KeyPart::Address(address.into()), to);
    [T: KeyValue] Option<T> => T::Kinds, |option, to, is_caseless| match option {
        Some(value) => value.write(to, is_caseless),
        None => one(KeyPart::Missing, to),
    };
    [T: AsKey + ?Sized] T => <T::Value as KeyValue>::Kinds, |value, to, is_caseless| {
        T::Value::write(value.as_key().borrow(), to, is_caseless)
    };
    [T: KeyValue<Kinds = Text>] Caseless<T> => Text, |text, to, _| text.0.write(to, true);
    [T: KeyValue + ?Sized] Rc<T> => T::Kinds, |value, to, is_caseless| T::write(value, to, is_caseless);
    [T: KeyValue + ToOwned + ?Sized] Cow<'_, T> => T::Kinds, |value, to, is_caseless| T::write(value, to, is_caseless);
}

#[cfg(target_has_atomic = "ptr")]
values! {
    [T: KeyValue + ?Sized] alloc::sync::Arc<T> => T::Kinds, |value, to, is_caseless| T::write(value, to, is_caseless);
}

/// A key or a distinct value, or `None` if a part of it is missing. Its type has been checked, so
/// that a wrong one is reported only once.
pub struct Checked<Kinds>(pub(crate) Option<Packed>, pub PhantomData<Kinds>);

#[diagnostic::on_unimplemented(
    message = "this key differs from the first in the number or kinds of its parts, so their events could never meet",
    label = "give every step a key with the same number and kinds of parts"
)]
pub trait Meets<First> {}

#[diagnostic::do_not_recommend]
impl<Kinds> Meets<Kinds> for Kinds {}

/// Never called: it only has to compile.
pub fn meet<First, Other: Meets<First>>(_: PhantomData<First>, _: &PhantomData<Other>) {}
