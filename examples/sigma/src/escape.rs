//! Keeps text from a log as text: in JSON, in a spreadsheet and on a terminal.

use std::borrow::Cow;
use std::fmt::Write;

/// A spreadsheet breaks a longer cell, and might take the rest for a formula.
const LONGEST_CELL: usize = 32_000;
pub const CUT: char = '…';

/// Whether it could drive a terminal, end a line, or change the order in which text is shown.
fn is_control(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Copies a text, and has `spell` write its control characters and the ASCII ones in `special`.
#[inline]
fn copy(mut text: &str, special: [u8; 2], to: &mut String, spell: impl Fn(char, &mut String)) {
    let is_plain =
        |byte: u8| (b' '..=b'~').contains(&byte) & (byte != special[0]) & (byte != special[1]);
    let plain_len = |text: &[u8]| {
        // A block is tested with no branch, which the compiler does with SIMD.
        let is_all_plain =
            |block: &&[u8; 16]| block.iter().fold(true, |all, &byte| all & is_plain(byte));
        let start = 16 * text.as_chunks().0.iter().take_while(is_all_plain).count();
        text[start..].iter().position(|&byte| !is_plain(byte)).map(|len| start + len)
    };
    while let Some((plain, rest)) = plain_len(text.as_bytes()).map(|at| text.split_at(at)) {
        let mut letters = rest.chars();
        to.push_str(plain);
        match letters.next() {
            Some(letter) if letter.is_ascii() || is_control(letter) => spell(letter, to),
            letter => to.extend(letter),
        }
        text = letters.as_str();
    }
    to.push_str(text);
}

/// With its control characters spelt out.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    copy(text, [0; 2], &mut shown, |letter, to| to.extend(letter.escape_default()));
    shown
}

/// Adds it as a string of JSON.
pub fn json(text: &str, to: &mut String) {
    to.push('"');
    copy(text, *b"\"\\", to, |letter, to| match letter {
        '"' | '\\' | '\n' | '\r' | '\t' => to.extend(letter.escape_default()),
        _ => _ = write!(to, "\\u{:04x}", u32::from(letter)),
    });
    to.push('"');
}

/// Valid JSON on one line. Only its strings can have control characters other than blanks.
pub fn json_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for part in text.split(['\n', '\r']) {
        copy(part.trim_ascii(), [0; 2], &mut line, |letter, to| match letter {
            '\t' => to.push(' '),
            _ => _ = write!(to, "\\u{:04x}", u32::from(letter)),
        });
    }
    line
}

/// At most so many bytes of it, with a mark if there were more.
pub fn cut(text: &str, bytes: usize) -> Cow<'_, str> {
    if text.len() <= bytes {
        text.into()
    } else {
        format!("{}{CUT}", &text[..text.floor_char_boundary(bytes)]).into()
    }
}

/// Adds it as a cell of CSV. A spreadsheet that expects another separator cuts the row at that, so
/// no formula may follow one either.
pub fn cell(text: &str, to: &mut String) {
    let text = printable(&cut(text, LONGEST_CELL));
    let text = cut(&text, LONGEST_CELL);
    to.push('"');
    let mut follows_comma = false;
    for piece in text.split_inclusive([',', ';']) {
        let start = piece
            .trim_start_matches(|own: char| own.is_whitespace() || own == '"' && !follows_comma);
        to.extend(start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']).then_some('\''));
        copy(piece, [b'"'; 2], to, |_, to| to.push_str("\"\""));
        follows_comma = piece.ends_with(',');
    }
    to.push('"');
}
