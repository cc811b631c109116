//! Made-up process starts, and patterns on their fields.
//!
//! The shares, the lengths and the rates of hits are those of 965 public Sigma rules and of real Sysmon events.

use std::ops::Range;

use fastrand::Rng;

pub struct Field {
    pub name: &'static str,
    /// Of the clauses in a thousand rules.
    pub share: u32,
    /// The mean number in a clause, in tenths.
    pub patterns: u32,
    /// How many words events use, and out of 100 patterns how many name one of those.
    vocabulary: usize,
    pub used: u32,
    /// Out of 100 patterns, how many match anywhere and how many at the end. The rest are whole.
    anywhere: u32,
    at_end: u32,
    /// A value is some words, each with a mark before it, and an ending after the last.
    words: usize,
    letters: Range<usize>,
    marks: &'static [&'static str],
    ending: &'static str,
}

const LINE: Field = Field {
    name: "line",
    share: 2081,
    patterns: 27,
    vocabulary: 60,
    used: 11,
    anywhere: 96,
    at_end: 4,
    words: 6,
    letters: 3..18,
    marks: &[" ", " -", " /", "\\"],
    ending: "",
};
const IMAGE: Field = Field {
    name: "image",
    share: 936,
    patterns: 23,
    vocabulary: 20,
    used: 80,
    anywhere: 14,
    at_end: 86,
    words: 3,
    letters: 4..12,
    marks: &["\\"],
    ending: ".exe",
};
const WHOLE: Field = Field {
    name: "",
    share: 0,
    patterns: 15,
    vocabulary: 20,
    used: 2,
    anywhere: 0,
    at_end: 0,
    words: 1,
    letters: 12..28,
    marks: &[""],
    ending: "",
};

pub const FIELDS: [Field; 11] = [
    LINE,
    IMAGE,
    Field { name: "parent", share: 279, used: 38, ..IMAGE },
    Field { name: "parent_line", share: 73, ..LINE },
    Field { name: "original", share: 470, letters: 4..12, ending: ".exe", ..WHOLE },
    Field { name: "description", share: 63, anywhere: 50, ..WHOLE },
    Field { name: "product", share: 43, anywhere: 50, ..WHOLE },
    Field {
        name: "hashes",
        share: 36,
        patterns: 117,
        anywhere: 100,
        words: 4,
        letters: 36..60,
        marks: &[","],
        ..WHOLE
    },
    Field { name: "integrity", share: 24, vocabulary: 2, used: 100, letters: 3..7, ..WHOLE },
    Field { name: "company", share: 16, ..WHOLE },
    Field { name: "user", share: 8, anywhere: 100, ..WHOLE },
];

/// The words that events use in each field. Most patterns name others, which never occur.
pub struct Vocabulary(Vec<Vec<String>>);

impl Field {
    pub fn new_word(&self, random: &mut Rng) -> String {
        let letter = |random: &mut Rng, place: usize| {
            let letters: &[u8] = if place % 3 == 1 { b"aeeiou" } else { b"bcdfghlmnprrsstttvw" };
            char::from(letters[random.usize(..letters.len())])
        };
        let (mark, len) =
            (self.marks[random.usize(..self.marks.len())], random.usize(self.letters.clone()));
        mark.chars().chain((0..len).map(|place| letter(random, place))).collect()
    }

    pub fn pattern(&self, word: &str, random: &mut Rng) -> String {
        match random.u32(..100) {
            roll if roll < self.anywhere => format!("*{word}*"),
            roll if roll < self.anywhere + self.at_end => format!("*{word}{}", self.ending),
            _ => format!("{word}{}", self.ending),
        }
    }
}

impl Vocabulary {
    pub fn draw(random: &mut Rng) -> Self {
        let words = |field: &Field| (0..field.vocabulary).map(|_| field.new_word(random)).collect();
        Self(FIELDS.iter().map(words).collect())
    }

    pub fn word(&self, field: usize, random: &mut Rng) -> &str {
        &self.0[field][random.usize(..self.0[field].len())]
    }

    /// The fields, with tabs between them. One word in four is in capitals.
    pub fn event(&self, random: &mut Rng) -> String {
        let value = |(index, field): (usize, &Field)| {
            let word = |_| match self.word(index, random) {
                word if random.u8(..4) == 0 => word.to_ascii_uppercase(),
                word => word.to_owned(),
            };
            (0..field.words).map(word).collect::<String>() + field.ending
        };
        Vec::from_iter(FIELDS.iter().enumerate().map(value)).join("\t")
    }
}
