//! The hash of the digests. It is part of the stored format, which docs/snapshots.md describes.

/// FNV-1a.
pub struct Fnv(pub u64);

impl Fnv {
    pub const NEW: Self = Self(0xcbf2_9ce4_8422_2325);

    pub fn word(&mut self, word: impl AsRef<[u8]>) {
        // No text holds the byte 255, so it ends a word.
        for &byte in word.as_ref().iter().chain(&[u8::MAX]) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
}
