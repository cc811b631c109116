//! The string literals that patterns compare one field with, in a table built at compile time.

/// Open addressing. Each literal is at its hash or after it, with no vacancy between, and
/// some place is vacant, so a search ends. A text from outside cannot lengthen a probe.
#[derive(Debug)]
pub struct Literals<const PLACES: usize> {
    /// Each literal, and the clause that it stands for.
    literals: &'static [(&'static str, u32)],
    /// Indices into `literals`.
    places: [u32; PLACES],
}

const VACANT: u32 = u32::MAX;

const fn hash(text: &str) -> usize {
    const fn mix(hash: u64, word: u64) -> u64 {
        let product = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ product >> 32
    }
    let (mut hash, mut rest) = (mix(0, text.len() as u64), text.as_bytes());
    while let Some((word, later)) = rest.split_first_chunk() {
        (hash, rest) = (mix(hash, u64::from_le_bytes(*word)), later);
    }
    let tail = match (text.as_bytes().last_chunk(), rest.first_chunk(), rest.last_chunk()) {
        (Some(word), ..) => u64::from_le_bytes(*word),
        (_, Some(a), Some(z)) => {
            (u32::from_le_bytes(*a) as u64) << 32 | u32::from_le_bytes(*z) as u64
        }
        _ => match *rest {
            [] => 0,
            [a] => a as u64,
            [a, b, ..] => u64::from_le_bytes([a, b, rest[rest.len() - 1], 0, 0, 0, 0, 0]),
        },
    };
    mix(mix(hash, tail), 0) as usize
}

impl<const PLACES: usize> Literals<PLACES> {
    pub const fn new(literals: &'static [(&'static str, u32)]) -> Self {
        assert!(literals.len() < PLACES, "the macro left no place vacant");
        let (mut places, mut index) = ([VACANT; PLACES], 0);
        while index < literals.len() {
            let mut place = hash(literals[index].0) % PLACES;
            while places[place] != VACANT {
                place = (place + 1) % PLACES;
            }
            places[place] = index as u32;
            index += 1;
        }
        Self { literals, places }
    }

    /// Reports the clause of the literal that equals `text`, if there is one.
    #[inline]
    pub fn scan(&self, text: &str, hit: &mut dyn FnMut(u32)) {
        self.get(text).into_iter().for_each(hit);
    }

    #[inline]
    pub fn get(&self, text: &str) -> Option<u32> {
        let mut place = hash(text) % PLACES;
        loop {
            let &(literal, number) = self.literals.get(self.places[place] as usize)?;
            if literal == text {
                return Some(number);
            }
            place = (place + 1) % PLACES;
        }
    }
}

#[test]
fn a_crowded_table_finds_its_literals_and_nothing_else() {
    const ALL: &[(&str, u32)] =
        &[("", 0), ("a", 1), ("abc", 2), ("abcde", 3), ("abcdefgh", 4), ("abcdefghi", 5), ("é", 6)];
    let found = |text| {
        let mut found = None;
        Literals::<8>::new(ALL).scan(text, &mut |clause| found = Some(clause));
        found
    };
    assert!(ALL.iter().all(|&(literal, clause)| found(literal) == Some(clause)));
    assert_eq!(["A", "ab", "abcd", "abcdefghij"].map(found), [None; 4]);
}
