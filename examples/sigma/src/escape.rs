//! Keeps text from a log short, and keeps a spreadsheet from running it.

use std::borrow::Cow;

use example_common::output::printable;

/// A spreadsheet breaks a longer cell, and might take the rest for a formula.
const LONGEST_CELL: usize = 32_000;
pub const CUT: char = '…';

/// At most so many bytes of it, with a mark if there were more.
pub fn cut(text: &str, bytes: usize) -> Cow<'_, str> {
    if text.len() <= bytes {
        text.into()
    } else {
        format!("{}{CUT}", &text[..text.floor_char_boundary(bytes)]).into()
    }
}

/// The text of a cell. A spreadsheet that expects another separator cuts the row at that, so no formula
/// may follow one either.
pub fn cell(text: &str) -> String {
    let text = printable(&cut(text, LONGEST_CELL));
    let (mut cell, mut follows_comma) = (String::with_capacity(text.len()), false);
    for piece in cut(&text, LONGEST_CELL).split_inclusive([',', ';']) {
        let start = piece.trim_start_matches(|letter: char| {
            letter.is_whitespace() || letter == '"' && !follows_comma
        });
        cell.extend(
            start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']).then_some('\''),
        );
        cell += piece;
        follows_comma = piece.ends_with(',');
    }
    cell
}
