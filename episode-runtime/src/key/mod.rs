//! The keys that rules name with `by`. It knows nothing of episodes.

pub mod packed;
mod part;
mod partition;
pub mod value;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

pub use part::KeyPart;
pub use value::{AsKey, Caseless, KeyValue};

/// A key of up to this many bytes takes no allocation, and is no larger than a `String`.
const INLINE: usize = 23;

/// What a rule's `by` made of an event: the key of a [`Keyed`](crate::Keyed) or a
/// [`Tracer`](crate::Tracer) that takes events through `route_at`.
///
/// Integers are equal by value, whatever their type. Keys are ordered by their parts.
///
/// `Display` joins the parts with `", "`, and prints text as it is. So for text from outside,
/// such as a user name, use `Debug`: it quotes text, and escapes line ends and control characters.
///
/// ```
/// use episode_runtime::{Key, KeyPart};
///
/// let key = Key::of(("amy\n", 22_u16));
/// assert_eq!(key, Key::of((String::from("amy\n"), 22_i64)));
/// assert!(key.parts().eq([KeyPart::Text("amy\n"), KeyPart::Unsigned(22)]));
/// assert_eq!(format!("{key} {key:?}"), "amy\n, 22 Key(\"amy\\n\", 22)");
/// ```
#[derive(Clone)]
pub struct Key(Bytes);

/// Invariant: these are the bytes that [`KeyPart::write`] gives, part after part. They are inline,
/// and padded with zeros, just if they fit. So equal keys have equal bytes.
#[derive(Clone)]
enum Bytes {
    Inline([u8; INLINE]),
    Heap(Box<[u8]>),
}

impl Key {
    pub(crate) const EMPTY: Self = Self(Bytes::Inline([0; INLINE]));

    /// The key that `by = value` gives. If `value` holds a `None`, no event has that key.
    #[must_use]
    pub fn of(value: impl KeyValue) -> Self {
        let mut bytes = Vec::new();
        if let Some(packed) = packed::Packed::of(&value, &mut bytes) {
            return packed.in_buffer(&bytes).to_key();
        }
        value.write(&mut bytes, false);
        Self::from_bytes(&bytes)
    }

    /// Its parts: one for a plain value, one per element for a tuple, and none for `()`.
    pub fn parts(&self) -> impl Iterator<Item = KeyPart<'_>> + Clone {
        KeyPart::all_in(self.bytes())
    }

    #[inline]
    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        let mut inline = [0; INLINE];
        let Some(start) = inline.get_mut(..bytes.len()) else {
            return Self(Bytes::Heap(bytes.into()));
        };
        start.copy_from_slice(bytes);
        Self(Bytes::Inline(inline))
    }

    fn bytes(&self) -> &[u8] {
        match &self.0 {
            Bytes::Inline(bytes) => bytes,
            Bytes::Heap(bytes) => bytes,
        }
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.as_ref() == other.as_ref()
    }
}

impl Eq for Key {}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.as_ref().hash(hasher);
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        self.parts().cmp(other.parts())
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Key {
    fn join(
        &self,
        f: &mut fmt::Formatter<'_>,
        show: fn(KeyPart<'_>, &mut fmt::Formatter<'_>) -> fmt::Result,
    ) -> fmt::Result {
        self.parts().enumerate().try_for_each(|(place, part)| {
            f.write_str(if place > 0 { ", " } else { "" })?;
            show(part, f)
        })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = fmt::from_fn(|f| self.join(f, |part, f| write!(f, "{part}")));
        f.pad(&alloc::format!("{joined}"))
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(")?;
        self.join(f, |part, f| match part {
            KeyPart::Text(text) => write!(f, "{text:?}"),
            KeyPart::Char(letter) => write!(f, "{letter:?}"),
            other => write!(f, "{other}"),
        })?;
        f.write_str(")")
    }
}
