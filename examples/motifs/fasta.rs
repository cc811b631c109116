//! Streams a FASTA file in constant memory, however long its lines.

use std::io::{self, BufRead};

use example_common::input::invalid;

/// Bases are handed on in runs of about this many, long enough for the SIMD scan.
const RUN: usize = 1 << 18;

pub enum Piece<'a> {
    NewRecord,
    /// More of the current record, in upper case, with T for RNA's U, and without line breaks.
    Bases(&'a [u8]),
}

#[derive(PartialEq)]
enum Line {
    Blank,
    Skipped,
    Sequence,
}

pub fn read(input: &mut dyn BufRead, mut sink: impl FnMut(Piece)) -> io::Result<()> {
    let mut bases = Vec::new();
    let (mut line, mut number, mut in_record) = (Line::Blank, 1_u64, false);
    let mut follows_cr = false;
    loop {
        let buffer = input.fill_buf()?;
        if buffer.is_empty() {
            sink(Piece::Bases(&bases));
            return if in_record {
                Ok(())
            } else {
                Err(invalid("not FASTA: it holds no `>` header"))
            };
        }
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', buffer).chain([buffer.len()]) {
            let mut text = &buffer[start..end];
            follows_cr &= text.is_empty();
            if line == Line::Blank {
                // Files joined with `cat` can have a byte-order mark before any header.
                let blank = |byte: &&u8| b" \t\xef\xbb\xbf".contains(byte);
                text = &text[text.iter().take_while(blank).count()..];
                line = match text.first() {
                    None => Line::Blank,
                    Some(b';') => Line::Skipped,
                    Some(b'>') => {
                        sink(Piece::Bases(&bases));
                        bases.clear();
                        sink(Piece::NewRecord);
                        in_record = true;
                        Line::Skipped
                    }
                    Some(0x1b) => {
                        return Err(invalid(format!(
                            "not FASTA: line {number} has a terminal's colour code"
                        )));
                    }
                    Some(_) if in_record => Line::Sequence,
                    Some(b'@') => {
                        return Err(invalid("not FASTA: it starts with `@`, as FASTQ does"));
                    }
                    Some(_) => {
                        return Err(invalid(format!(
                            "not FASTA: line {number} comes before any `>` header"
                        )));
                    }
                };
            }
            if line == Line::Sequence {
                append(text, &mut bases).map_err(|byte| {
                    invalid(format!(
                        "not FASTA: line {number} has `{}` in its sequence",
                        byte.escape_ascii()
                    ))
                })?;
            }
            if let Some(&line_break) = buffer.get(end) {
                line = Line::Blank;
                number += u64::from(!follows_cr || line_break == b'\r');
                follows_cr = line_break == b'\r';
            }
            start = end + 1;
        }
        if bases.len() >= RUN {
            sink(Piece::Bases(&bases));
            bases.clear();
        }
        let len = buffer.len();
        input.consume(len);
    }
}

/// Appends the letters and gap marks of `text`, or returns a byte that has no place in a sequence.
fn append(text: &[u8], bases: &mut Vec<u8>) -> Result<(), u8> {
    // Without an early exit, the common case compiles to vector code.
    if text.iter().fold(true, |all, byte| all & byte.is_ascii_uppercase() & (*byte != b'U')) {
        bases.extend_from_slice(text);
        return Ok(());
    }
    for &byte in text {
        match byte {
            b'U' | b'u' => bases.push(b'T'),
            b'A'..=b'Z' | b'a'..=b'z' | b'*' | b'-' | b'.' => bases.push(byte.to_ascii_uppercase()),
            b' ' | b'\t' => {}
            _ => return Err(byte),
        }
    }
    Ok(())
}
