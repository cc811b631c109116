//! Cuts the input into lines.

use std::io::{self, BufRead, BufReader, Read};

use crate::input::Input;

pub struct Line {
    /// Without its line end.
    pub bytes: Vec<u8>,
    pub is_ended: bool,
    /// A line that is too long has only its start in `bytes`.
    pub is_too_long: bool,
}

/// The byte that ends the input's lines, and what had to be read to tell.
///
/// A lone CR ends a line only in a file that starts with no LF in sight. Anywhere else,
/// splitting there would let a user name forge a line.
pub fn line_end(input: &mut Input, longest: u64) -> io::Result<(u8, Vec<u8>)> {
    let mut first = Vec::new();
    input.take(longest).read_until(b'\n', &mut first)?;
    Ok((if first.ends_with(b"\n") || !first.contains(&b'\r') { b'\n' } else { b'\r' }, first))
}

/// Hands each line to `sink`, for as long as it returns true. The limit on a line's
/// length bounds memory on a file with no line breaks.
pub fn read(mut input: Input, longest: u64, mut sink: impl FnMut(Line) -> bool) -> io::Result<()> {
    let (end, first) = line_end(&mut input, longest)?;
    let mut input = BufReader::new(io::Cursor::new(first).chain(input));
    loop {
        let mut bytes = Vec::new();
        let len = (&mut input).take(longest).read_until(end, &mut bytes)? as u64;
        let is_ended = bytes.pop_if(|last| *last == end).is_some();
        let is_too_long = len == longest && !is_ended;
        if is_too_long {
            input.skip_until(end)?;
        }
        if len == 0 || !sink(Line { bytes, is_ended: is_ended || is_too_long, is_too_long }) {
            return Ok(());
        }
    }
}
