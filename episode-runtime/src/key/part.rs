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

// Each part begins with one of these. A zero ends the key.
const U32: u8 = 1;
const U64: u8 = 2;
const U128: u8 = 3;
const I64: u8 = 4;
const I128: u8 = 5;
const BOOL: u8 = 6;
const CHAR: u8 = 7;
const V4: u8 = 8;
const V6: u8 = 9;
const MISSING: u8 = 10;
/// Eight bytes of length follow these two.
const LONG_TEXT: u8 = 11;
const LONG_BYTES: u8 = 12;
/// A length below 64 is added to these two.
pub(super) const TEXT: u8 = 128;
const BYTES: u8 = 192;

/// Where the bytes of a key go.
pub trait Sink {
    /// Adds the lowest `len` bytes of a word whose other bytes are zero.
    fn put(&mut self, word: u64, len: usize);
    /// Adds some bytes, perhaps in ASCII lower case.
    fn put_run(&mut self, bytes: &[u8], is_lowered: bool);

    #[inline(always)]
    fn put_tagged(&mut self, tag: u8, value: u128, len: usize) {
        self.put(tag.into(), 1);
        self.put(value as u64, len.min(8));
        self.put((value >> 64) as u64, len.saturating_sub(8));
    }

    #[inline(always)]
    fn put_counted(&mut self, [short, long]: [u8; 2], bytes: &[u8], is_lowered: bool) {
        match bytes.len() {
            len @ ..64 => self.put(u64::from(short) + len as u64, 1),
            len => self.put_tagged(long, len as u128, 8),
        }
        self.put_run(bytes, is_lowered);
    }
}

impl Sink for Vec<u8> {
    #[inline(always)]
    fn put(&mut self, word: u64, len: usize) {
        self.extend_from_slice(&word.to_le_bytes()[..len]);
    }

    #[inline(always)]
    fn put_run(&mut self, bytes: &[u8], is_lowered: bool) {
        let start = self.len();
        self.extend_from_slice(bytes);
        if is_lowered {
            self[start..].make_ascii_lowercase();
        }
    }
}

#[inline(always)]
pub(super) fn write_text(text: &str, to: &mut impl Sink, is_caseless: bool) {
    if is_caseless && !text.is_ascii() {
        core::hint::cold_path();
        return to.put_counted([TEXT, LONG_TEXT], text.to_lowercase().as_bytes(), false);
    }
    to.put_counted([TEXT, LONG_TEXT], text.as_bytes(), is_caseless);
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

impl<'a> KeyPart<'a> {
    #[inline(always)]
    pub(crate) fn write(self, to: &mut impl Sink) {
        match self {
            Self::Negative(number @ -0x8000_0000_0000_0000..) => {
                to.put_tagged(I64, (number as u64).into(), 8)
            }
            Self::Negative(number) => to.put_tagged(I128, number as u128, 16),
            Self::Unsigned(number @ ..=0xffff_ffff_ffff_ffff) => {
                let (tag, len) = if number > u32::MAX.into() { (U64, 8) } else { (U32, 4) };
                to.put_tagged(tag, number, len);
            }
            Self::Unsigned(number) => to.put_tagged(U128, number, 16),
            Self::Bool(flag) => to.put_tagged(BOOL, flag.into(), 1),
            Self::Char(letter) => to.put_tagged(CHAR, letter.into(), 4),
            Self::Text(text) => write_text(text, to, false),
            Self::Bytes(bytes) => to.put_counted([BYTES, LONG_BYTES], bytes, false),
            Self::Address(IpAddr::V4(address)) => {
                to.put_tagged(V4, u32::from_le_bytes(address.octets()).into(), 4)
            }
            Self::Address(IpAddr::V6(address)) => {
                to.put_tagged(V6, u128::from_le_bytes(address.octets()), 16)
            }
            Self::Missing => to.put(MISSING.into(), 1),
        }
    }

    /// The parts that were written to `bytes`.
    pub(crate) fn all_in(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> + Clone {
        core::iter::from_fn(move || {
            let bytes = &mut bytes;
            let [tag] = take(bytes)?;
            let run = match tag {
                LONG_TEXT | LONG_BYTES => u64::from_le_bytes(take(bytes)?) as usize,
                TEXT.. => usize::from(tag % 64),
                _ => 0,
            };
            let run = bytes.split_off(..run)?;
            Some(match tag {
                U32 => Self::Unsigned(u32::from_le_bytes(take(bytes)?).into()),
                U64 => Self::Unsigned(u64::from_le_bytes(take(bytes)?).into()),
                U128 => Self::Unsigned(u128::from_le_bytes(take(bytes)?)),
                I64 => Self::Negative(i64::from_le_bytes(take(bytes)?).into()),
                I128 => Self::Negative(i128::from_le_bytes(take(bytes)?)),
                BOOL => Self::Bool(take(bytes)? != [0]),
                CHAR => Self::Char(char::from_u32(u32::from_le_bytes(take(bytes)?))?),
                V4 => Self::Address(take::<4>(bytes)?.into()),
                V6 => Self::Address(take::<16>(bytes)?.into()),
                MISSING => Self::Missing,
                LONG_TEXT | TEXT..BYTES => Self::Text(str::from_utf8(run).ok()?),
                LONG_BYTES | BYTES.. => Self::Bytes(run),
                _ => return None,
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
