//! Sharing keys out. What this gives is kept for good, since users' machines must agree on it.

use core::net::IpAddr;

use super::{Key, KeyPart};

/// FNV-1a over a part's kind, its length and its bytes.
fn mix(hash: u64, kind: u8, bytes: &[u8]) -> u64 {
    let all =
        [kind].into_iter().chain((bytes.len() as u64).to_le_bytes()).chain(bytes.iter().copied());
    all.fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

impl Key {
    /// Which of `partitions` the key belongs to: a number below that, or 0 if there are none.
    ///
    /// Keys are evenly spread, and each gets the same number on every platform and in every
    /// release. So anyone can work out keys that share a partition.
    ///
    /// ```
    /// # use episode_runtime::Key;
    /// assert_eq!(Key::of(("amy", 22_u16)).partition(64), Key::of(("amy", 22_i64)).partition(64));
    /// ```
    #[must_use]
    pub fn partition(&self, partitions: usize) -> usize {
        let hash = self.parts().fold(0xcbf2_9ce4_8422_2325, |hash, part| match part {
            KeyPart::Negative(number) => mix(hash, b'-', &number.to_le_bytes()),
            KeyPart::Unsigned(number) => mix(hash, b'+', &number.to_le_bytes()),
            KeyPart::Bool(flag) => mix(hash, b'?', &[flag.into()]),
            KeyPart::Char(letter) => mix(hash, b'c', &u32::from(letter).to_le_bytes()),
            KeyPart::Text(text) => mix(hash, b't', text.as_bytes()),
            KeyPart::Bytes(bytes) => mix(hash, b'b', bytes),
            KeyPart::Address(IpAddr::V4(address)) => mix(hash, b'a', &address.octets()),
            KeyPart::Address(IpAddr::V6(address)) => mix(hash, b'a', &address.octets()),
            KeyPart::Missing => mix(hash, b'n', &[]),
        });
        // FNV alone spreads the last bytes poorly over the high bits, which choose the partition.
        let hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(hash) * partitions as u128) >> 64) as usize
    }
}
