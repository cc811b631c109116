//! The parts of a key, and their bytes in memory. The stored form does not depend on these.

use alloc::vec::Vec;
use core::fmt;
use core::net::IpAddr;

/// One part of a [`Key`](crate::Key).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum KeyPart<'a> {
    /// An integer below zero, of any type.
    Negative(i128),
    /// An integer from zero up, of any type.
    Unsigned(u128),
    /// A `bool`.
    Bool(bool),
    /// A `char`.
    Char(char),
    /// A string.
    Text(&'a str),
    /// A slice or an array of bytes. It is displayed in hexadecimal.
    Bytes(&'a [u8]),
    /// An IP address.
    Address(IpAddr),
    /// A `None` that was given to [`Key::of`](crate::Key::of). No event's key has one.
    Missing,
}

const NEGATIVE: u8 = 0;
const SMALL: u8 = 1;
const LARGE: u8 = 2;
const BOOL: u8 = 3;
const CHAR: u8 = 4;
const TEXT: u8 = 5;
const BYTES: u8 = 6;
const V4: u8 = 7;
const V6: u8 = 8;
const MISSING: u8 = 9;
/// In place of a length of one byte, says that one of eight follows.
const LONG: u8 = u8::MAX;

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

fn take_run<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = match take(bytes)? {
        [LONG] => u64::from_le_bytes(take(bytes)?) as usize,
        [len] => len.into(),
    };
    bytes.split_off(..len)
}

impl<'a> KeyPart<'a> {
    #[inline(always)]
    pub(crate) fn write(self, to: &mut Vec<u8>) {
        #[inline(always)]
        fn put(to: &mut Vec<u8>, head: &[u8], body: &[u8]) {
            to.extend_from_slice(head);
            to.extend_from_slice(body);
        }
        #[inline(always)]
        fn put_run(to: &mut Vec<u8>, tag: u8, run: &[u8]) {
            match u8::try_from(run.len()) {
                Ok(len) if len < LONG => put(to, &[tag, len], run),
                _ => {
                    put(to, &[tag, LONG], &(run.len() as u64).to_le_bytes());
                    to.extend_from_slice(run);
                }
            }
        }
        match self {
            Self::Negative(number) => put(to, &[NEGATIVE], &number.to_le_bytes()),
            Self::Unsigned(number) => match u64::try_from(number) {
                Ok(small) => put(to, &[SMALL], &small.to_le_bytes()),
                Err(_) => put(to, &[LARGE], &number.to_le_bytes()),
            },
            Self::Bool(flag) => put(to, &[BOOL], &[flag.into()]),
            Self::Char(letter) => put(to, &[CHAR], &u32::from(letter).to_le_bytes()),
            Self::Text(text) => put_run(to, TEXT, text.as_bytes()),
            Self::Bytes(bytes) => put_run(to, BYTES, bytes),
            Self::Address(IpAddr::V4(address)) => put(to, &[V4], &address.octets()),
            Self::Address(IpAddr::V6(address)) => put(to, &[V6], &address.octets()),
            Self::Missing => to.push(MISSING),
        }
    }

    /// Puts the last part, which begins at `start`, in lower case if it is text.
    pub(crate) fn lower_last(bytes: &mut Vec<u8>, start: usize) {
        let Some(KeyPart::Text(text)) = KeyPart::all_in(&bytes[start..]).next() else { return };
        if text.is_ascii() {
            let text_start = bytes.len() - text.len();
            return bytes[text_start..].make_ascii_lowercase();
        }
        let lower = text.to_lowercase();
        bytes.truncate(start);
        KeyPart::Text(&lower).write(bytes);
    }

    /// The parts that were written to `bytes`.
    pub(crate) fn all_in(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> + Clone {
        core::iter::from_fn(move || {
            let bytes = &mut bytes;
            Some(match take(bytes)? {
                [NEGATIVE] => Self::Negative(i128::from_le_bytes(take(bytes)?)),
                [SMALL] => Self::Unsigned(u64::from_le_bytes(take(bytes)?).into()),
                [LARGE] => Self::Unsigned(u128::from_le_bytes(take(bytes)?)),
                [BOOL] => Self::Bool(take(bytes)? != [0]),
                [CHAR] => Self::Char(char::from_u32(u32::from_le_bytes(take(bytes)?))?),
                [TEXT] => Self::Text(str::from_utf8(take_run(bytes)?).ok()?),
                [BYTES] => Self::Bytes(take_run(bytes)?),
                [V4] => Self::Address(take::<4>(bytes)?.into()),
                [V6] => Self::Address(take::<16>(bytes)?.into()),
                _ => Self::Missing,
            })
        })
    }
}

impl fmt::Display for KeyPart<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negative(number) => number.fmt(f),
            Self::Unsigned(number) => number.fmt(f),
            Self::Bool(flag) => flag.fmt(f),
            Self::Char(letter) => letter.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Bytes(bytes) => bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}")),
            Self::Address(address) => address.fmt(f),
            Self::Missing => f.pad("None"),
        }
    }
}
