//! A key on its way to a lookup. A short one is three words, which are built, hashed and compared
//! in registers.

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};

use super::part::{Sink, TEXT};
use super::{Bytes, INLINE, Key, KeyValue};

/// The last word of a long key. The last byte of a short key is always zero.
const LONG: u64 = u64::MAX;

/// The bytes of a short key, padded with zeros. For a long key, its range in a buffer and `LONG`.
#[derive(Clone, Copy, Debug)]
pub struct Packed([u64; 3]);

/// A [`Packed`] with its buffer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeyRef<'a> {
    Short(u64, u64, u64),
    Long(&'a [u8]),
}

impl Packed {
    pub(crate) const EMPTY: Self = Self([0; 3]);

    /// `None` if a part is missing.
    #[inline(always)]
    pub(crate) fn of(value: &(impl KeyValue + ?Sized), buffer: &mut Vec<u8>) -> Option<Self> {
        let mut short = Words { words: [0; 4], len: 0 };
        if !value.write(&mut short, false) {
            return None;
        }
        let [first, second, third, _] = short.words;
        Some(if short.len <= INLINE {
            Self([first, second, third])
        } else {
            Self::long(value, buffer)
        })
    }

    #[inline]
    fn long(value: &(impl KeyValue + ?Sized), buffer: &mut Vec<u8>) -> Self {
        let start = buffer.len();
        value.write(buffer, false);
        Self([start as u64, buffer.len() as u64, LONG])
    }

    #[cfg(all(feature = "sigma", feature = "serde"))]
    pub(crate) fn copy_of(key: KeyRef<'_>, buffer: &mut Vec<u8>) -> Self {
        match key {
            KeyRef::Short(first, second, third) => Self([first, second, third]),
            KeyRef::Long(bytes) => {
                buffer.extend_from_slice(bytes);
                Self([(buffer.len() - bytes.len()) as u64, buffer.len() as u64, LONG])
            }
        }
    }

    #[inline(always)]
    pub(crate) fn in_buffer(self, buffer: &[u8]) -> KeyRef<'_> {
        match self.0 {
            [start, end, LONG] => {
                KeyRef::Long(buffer.get(start as usize..end as usize).unwrap_or_default())
            }
            [first, second, third] => KeyRef::Short(first, second, third),
        }
    }
}

impl KeyRef<'_> {
    pub const EMPTY: Self = Self::Short(0, 0, 0);
    /// The same as `==`, with one branch for all three words.
    #[inline(always)]
    pub fn is(self, key: &Key) -> bool {
        match (self, key.as_ref()) {
            (Self::Short(a, b, c), KeyRef::Short(x, y, z)) => a ^ x | b ^ y | c ^ z == 0,
            (Self::Long(bytes), KeyRef::Long(other)) => bytes == other,
            _ => false,
        }
    }

    #[inline(always)]
    pub fn to_key(self) -> Key {
        match self {
            Self::Long(bytes) => Key(Bytes::Heap(bytes.into())),
            Self::Short(first, second, third) => {
                let mut bytes = [0; INLINE];
                bytes[15..].copy_from_slice(&(third << 8).to_le_bytes());
                bytes[8..16].copy_from_slice(&second.to_le_bytes());
                bytes[..8].copy_from_slice(&first.to_le_bytes());
                Key(Bytes::Inline(bytes))
            }
        }
    }
}

impl Key {
    #[inline(always)]
    pub(crate) fn as_ref(&self) -> KeyRef<'_> {
        match &self.0 {
            Bytes::Heap(bytes) => KeyRef::Long(bytes),
            Bytes::Inline(bytes) => {
                KeyRef::Short(word(bytes, 0), word(bytes, 8), word(bytes, 15) >> 8)
            }
        }
    }
}

impl Hash for KeyRef<'_> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match *self {
            Self::Long(bytes) => hasher.write(bytes),
            Self::Short(first, second, third) => {
                hasher.write_u64(first);
                hasher.write_u64(second);
                // Without it the default hasher multiplies only once. Text always takes it, since a branch
                // on its length would often be mispredicted.
                if third | first & u64::from(TEXT) != 0 {
                    hasher.write_u64(third);
                }
            }
        }
    }
}

#[inline(always)]
fn word(bytes: &[u8], start: usize) -> u64 {
    bytes.get(start..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u64::from_le_bytes(word))
}

/// Up to 24 bytes, padded with zeros. Copying them to an array first would stall the loads after it.
#[inline(always)]
fn padded(bytes: &[u8]) -> [u64; 3] {
    let len = bytes.len();
    // A word that would end past the bytes is read from further back, and shifted.
    let word_at = |start: usize| {
        let back = (start + 8).saturating_sub(len);
        word(bytes, start.min(len - 8)).unbounded_shr(8 * back as u32)
    };
    match (len, bytes.first_chunk(), bytes.last_chunk()) {
        (8.., ..) => [word(bytes, 0), word_at(8), word_at(16)],
        (_, Some(&low), Some(&high)) => {
            let (low, high) = (u32::from_le_bytes(low), u32::from_le_bytes(high));
            [u64::from(low) | u64::from(high) << (8 * (len - 4)), 0, 0]
        }
        _ => [bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)), 0, 0],
    }
}

/// Invariant: the words are right while `len` is at most `INLINE`.
struct Words {
    words: [u64; 4],
    len: usize,
}

impl Words {
    #[inline(always)]
    fn put_at(&mut self, start: usize, word: u64) {
        if let Some([low, high]) = self.words.get_mut(start / 8..start / 8 + 2) {
            let shifted = u128::from(word) << (start % 8 * 8);
            (*low, *high) = (*low | shifted as u64, *high | (shifted >> 64) as u64);
        }
    }
}

impl Sink for Words {
    #[inline(always)]
    fn put(&mut self, word: u64, len: usize) {
        self.put_at(self.len, word);
        self.len += len;
    }

    #[inline(always)]
    fn put_run(&mut self, bytes: &[u8], is_lowered: bool) {
        let lowered = |word: u64| {
            u64::from_le_bytes(word.to_le_bytes().map(|byte| byte.to_ascii_lowercase()))
        };
        if bytes.len() <= INLINE {
            for (index, word) in padded(bytes).into_iter().enumerate() {
                self.put_at(self.len + 8 * index, if is_lowered { lowered(word) } else { word });
            }
        }
        self.len += bytes.len().min(INLINE + 1);
    }
}

#[test]
fn words_and_bytes_make_the_same_key() {
    use crate::Caseless;
    fn check(value: impl KeyValue) {
        let (mut buffer, mut bytes) = (alloc::vec![7], Vec::new());
        value.write(&mut bytes, false);
        let key = Key::from_bytes(&bytes);
        let packed = Packed::of(&value, &mut buffer).unwrap().in_buffer(&buffer);
        assert!(packed == key.as_ref() && packed.to_key() == key, "{key:?}");
    }
    for len in 0..40 {
        let text: alloc::string::String = ('A'..='z').step_by(2).cycle().take(len).collect();
        check(&text);
        check((len, Caseless(&text), -1));
        check((text.as_bytes(), u64::MAX >> len));
        check((u128::MAX >> (3 * len), i128::MIN >> (3 * len)));
    }
}
