//! A value with wildcards, and what the modifiers on text make of it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

const DASHES: [char; 5] = ['-', '/', '–', '—', '―'];

#[derive(Clone, Copy, PartialEq)]
pub enum Piece {
    Letter(char),
    /// Half of a UTF-16 unit.
    Byte(u8),
    AnyLetter,
    AnyRun,
}

pub type Pattern = Vec<Piece>;

/// A backslash escapes a wildcard or a backslash, and otherwise stands for itself.
pub fn parse(text: &str) -> Pattern {
    let mut letters = text.chars().peekable();
    let next = || {
        Some(match letters.next()? {
            '*' => Piece::AnyRun,
            '?' => Piece::AnyLetter,
            '\\' => Piece::Letter(
                letters.next_if(|next| matches!(next, '*' | '?' | '\\')).unwrap_or('\\'),
            ),
            letter => Piece::Letter(letter),
        })
    };
    std::iter::from_fn(next).collect()
}

/// For each place, the pieces that may stand there. A dash is that of a flag if a word begins
/// after it and none ends before it, as pySigma has it.
pub fn dash_choices(pattern: &[Piece]) -> Vec<Vec<Pattern>> {
    let is_word = |place: Option<usize>| matches!(place.and_then(|place| pattern.get(place)), Some(&Piece::Letter(letter)) if letter.is_alphanumeric() || letter == '_');
    let choices = |(place, &piece): (usize, &Piece)| match piece {
        Piece::Letter(dash)
            if DASHES.contains(&dash)
                && !is_word(place.checked_sub(1))
                && is_word(Some(place + 1)) =>
        {
            DASHES.map(|dash| vec![Piece::Letter(dash)]).to_vec()
        }
        _ => vec![vec![piece]],
    };
    pattern.iter().enumerate().map(choices).collect()
}

pub fn utf16(pattern: &[Piece], unit: fn(u16) -> [u8; 2]) -> Pattern {
    let encode = |piece: &Piece| match piece {
        Piece::Letter(letter) => letter
            .encode_utf16(&mut [0; 2])
            .iter()
            .copied()
            .flat_map(unit)
            .map(Piece::Byte)
            .collect(),
        other => vec![*other],
    };
    pattern.iter().flat_map(encode).collect()
}

/// `None` if it has a wildcard.
pub fn bytes(pattern: &[Piece]) -> Option<Vec<u8>> {
    pattern.iter().try_fold(Vec::new(), |mut bytes, piece| {
        match *piece {
            Piece::Letter(letter) => bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
            Piece::Byte(byte) => bytes.push(byte),
            Piece::AnyLetter | Piece::AnyRun => return None,
        }
        Some(bytes)
    })
}

pub fn base64(bytes: &[u8]) -> Pattern {
    STANDARD.encode(bytes).chars().map(Piece::Letter).collect()
}

/// The digits that depend on `bytes` alone, when `before` others come first.
pub fn base64_inside(bytes: &[u8], before: usize) -> Pattern {
    let digits = base64(&[&[0; 2][..before], bytes].concat());
    digits
        .get((before * 8).div_ceil(6)..(before + bytes.len()) * 8 / 6)
        .unwrap_or_default()
        .to_vec()
}

/// In the syntax of `like`. `None` if its bytes are no text.
pub fn spell(pattern: &[Piece], is_cased: bool) -> Option<String> {
    let mut spelt = Vec::new();
    for (place, &piece) in pattern.iter().enumerate() {
        match piece {
            Piece::AnyRun if pattern[..place].ends_with(&[Piece::AnyRun]) => {}
            Piece::AnyRun => spelt.push(b'*'),
            Piece::AnyLetter => spelt.push(b'?'),
            Piece::Letter(letter @ ('*' | '?' | '[')) => spelt.extend([b'[', letter as u8, b']']),
            Piece::Byte(byte @ (b'*' | b'?' | b'[')) => spelt.extend([b'[', byte, b']']),
            Piece::Letter(letter) => {
                spelt.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes())
            }
            Piece::Byte(byte) => spelt.push(byte),
        }
    }
    let spelt = String::from_utf8(spelt).ok()?;
    // As the runtime folds a record's values.
    let fold = |letter: char| {
        if letter == 'ς' { 'σ' } else { letter.to_lowercase().next().unwrap_or(letter) }
    };
    Some(match is_cased {
        true => spelt,
        false if spelt.is_ascii() => spelt.to_ascii_lowercase(),
        false => spelt.chars().map(fold).collect(),
    })
}
