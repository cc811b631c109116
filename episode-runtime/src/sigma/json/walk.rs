//! Follows the structure of a JSON object, checks it, and gives its values to a record.

use core::ops::Range;

use super::error::{Fault, JsonError};
use super::sweep::Blocks;
use crate::sigma::content::Content;
use crate::sigma::places::{MOST_DEPTH, Place};

type Result<T> = core::result::Result<T, JsonError>;

#[derive(Clone, Copy)]
struct Json<'a> {
    bytes: &'a [u8],
    blocks: &'a Blocks,
}

/// A string with its escapes undone.
struct Text {
    range: Range<usize>,
    may_have_capitals: bool,
    /// The place after it in the JSON.
    end: usize,
}

#[inline(always)]
pub(super) fn record(content: &mut Content, blocks: &Blocks, bytes: &[u8]) -> Result<()> {
    let json = Json { bytes, blocks };
    // The object or list that is open, and what closes it; and those around it.
    let (mut open, mut closer) = (Place::TOP, b'}');
    let (mut outer, mut depth) = ([(open, closer); MOST_DEPTH], 0);
    let mut at = json.past(0, b'{', "a record, which is an object of names and values")?;
    let mut is_empty = json.peek(&mut at) == closer;
    loop {
        if !is_empty {
            let mut place = open;
            if closer == b'}' {
                let name = json.string(json.past(at, b'"', "a name in quotes")?, content)?;
                place = content.places.enter(open, &content.text[name.range]);
                at = json.past(name.end, b':', "`:`")?;
            }
            if depth == MOST_DEPTH {
                return json.fail(at, Fault::TooDeep);
            }
            match json.peek(&mut at) {
                b'"' => {
                    let text = json.string(at + 1, content)?;
                    content.add(place, text.range, text.may_have_capitals);
                    at = text.end;
                }
                // `read` refuses the same depth.
                b'[' if depth + 1 == MOST_DEPTH => return json.fail(at, Fault::TooDeep),
                opener @ (b'{' | b'[') => {
                    outer[depth] = (open, closer);
                    (open, closer) = (place, if opener == b'{' { b'}' } else { b']' });
                    (depth, at) = (depth + 1, at + 1);
                    is_empty = json.peek(&mut at) == closer;
                    continue;
                }
                b'n' => {
                    at = json.word(at, b"null")?;
                    content.add_nothing(place);
                }
                first => {
                    let start = at;
                    at = match first {
                        b't' => json.word(at, b"true"),
                        b'f' => json.word(at, b"false"),
                        _ => json.number(at),
                    }?;
                    content.add(place, blocks.in_text(start)..blocks.in_text(at), false);
                }
            }
        }
        while json.peek(&mut at) == closer {
            at += 1;
            let Some(less) = depth.checked_sub(1) else {
                json.peek(&mut at);
                return if at == bytes.len() { Ok(()) } else { json.fail(at, Fault::Trailing) };
            };
            content.add_nothing(open);
            ((open, closer), depth) = (outer[less], less);
        }
        at = json.past(at, b',', if closer == b'}' { "`,` or `}`" } else { "`,` or `]`" })?;
        is_empty = false;
    }
}

impl Json<'_> {
    #[cold]
    fn fail<T>(self, offset: usize, fault: Fault) -> Result<T> {
        let fault = if offset < self.bytes.len() { fault } else { Fault::CutOff };
        Err(JsonError { offset, fault })
    }

    /// Zero past the end, which nothing takes.
    #[inline(always)]
    fn byte(self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    /// Moves to the next byte that is not blank, and gives it.
    #[inline(always)]
    fn peek(self, at: &mut usize) -> u8 {
        loop {
            match self.byte(*at) {
                byte @ b'!'.. => return byte,
                b' ' | b'\t' | b'\r' | b'\n' => *at += 1,
                byte => return byte,
            }
        }
    }

    /// This and the next three give the place after what they take.
    #[inline(always)]
    fn past(self, mut at: usize, wanted: u8, what: &'static str) -> Result<usize> {
        if self.byte(at) == wanted || self.peek(&mut at) == wanted {
            Ok(at + 1)
        } else {
            self.fail(at, Fault::Expected(what))
        }
    }

    #[inline(always)]
    fn word(self, at: usize, word: &[u8]) -> Result<usize> {
        match (at..).zip(word).find(|&(at, &letter)| self.byte(at) != letter) {
            None => Ok(at + word.len()),
            Some((at, _)) => self.fail(at, Fault::Expected("a value")),
        }
    }

    #[inline(always)]
    fn digits(self, start: usize, what: &'static str) -> Result<usize> {
        let mut at = start;
        while self.byte(at).is_ascii_digit() {
            at += 1;
        }
        if at > start { Ok(at) } else { self.fail(at, Fault::Expected(what)) }
    }

    #[inline(always)]
    fn number(self, mut at: usize) -> Result<usize> {
        at += usize::from(self.byte(at) == b'-');
        at = if self.byte(at) == b'0' { at + 1 } else { self.digits(at, "a value")? };
        if self.byte(at) == b'.' {
            at = self.digits(at + 1, "a digit")?;
        }
        if matches!(self.byte(at), b'e' | b'E') {
            at = self.digits(
                at + 1 + usize::from(matches!(self.byte(at + 1), b'+' | b'-')),
                "a digit",
            )?;
        }
        Ok(at)
    }

    /// `start` is the place after its opening quote.
    #[inline(always)]
    fn string(self, start: usize, content: &mut Content) -> Result<Text> {
        let stop = self.blocks.next_stop(start);
        if self.byte(stop) != b'"' {
            return self.unusual_string(start, &mut content.text);
        }
        let range = self.blocks.in_text(start)..self.blocks.in_text(stop);
        Ok(Text { range, may_have_capitals: false, end: stop + 1 })
    }

    /// One that must be changed is put together anew at the end of the text.
    #[inline(never)]
    fn unusual_string(self, start: usize, text: &mut alloc::vec::Vec<u8>) -> Result<Text> {
        /// No capital beyond ASCII begins with a lower byte.
        const LOWEST_LEAD: u8 = 0xc3;
        let (blocks, copy) = (self.blocks, text.len());
        let (mut at, mut copied_to, mut may_have_capitals) = (start, start, false);
        loop {
            let stop = blocks.next_stop(at);
            let letter;
            (letter, at) = match self.byte(stop) {
                b'"' => {
                    let mut range = blocks.in_text(copied_to)..blocks.in_text(stop);
                    if copied_to > start {
                        text.extend_from_within(range);
                        range = copy..text.len();
                    }
                    return Ok(Text { range, may_have_capitals, end: stop + 1 });
                }
                _ if blocks.is_escaped(stop) => self.escape(stop)?,
                0..0x80 => return self.fail(stop, Fault::Control),
                _ => {
                    let run =
                        self.bytes[stop..].iter().take(1 << 8).take_while(|byte| !byte.is_ascii());
                    let Some(run) = self.bytes[stop..stop + run.count()].utf8_chunks().next()
                    else {
                        continue;
                    };
                    may_have_capitals |= run.valid().bytes().any(|byte| byte >= LOWEST_LEAD);
                    if !run.valid().is_empty() {
                        at = stop + run.valid().len();
                        continue;
                    }
                    (char::REPLACEMENT_CHARACTER, stop + run.invalid().len())
                }
            };
            may_have_capitals |= letter >= 'À';
            text.extend_from_within(blocks.in_text(copied_to)..blocks.in_text(stop));
            text.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            copied_to = at;
        }
    }

    /// What the escape whose letter is `at` stands for, and the place after it.
    fn escape(self, at: usize) -> Result<(char, usize)> {
        let unit = |at: usize| {
            (at + 1..at + 5).try_fold(0, |unit, at| match char::from(self.byte(at)).to_digit(16) {
                Some(digit) => Ok(unit << 4 | digit as u16),
                None => self.fail(at, Fault::Escape),
            })
        };
        match self.byte(at) {
            b'u' => {
                let second = self
                    .bytes
                    .get(at + 5..)
                    .filter(|rest| rest.starts_with(br"\u"))
                    .and_then(|_| unit(at + 6).ok());
                let letter = char::decode_utf16([unit(at)?].into_iter().chain(second))
                    .next()
                    .and_then(|decoded| decoded.ok());
                let letter = letter.unwrap_or(char::REPLACEMENT_CHARACTER);
                Ok((letter, at + 6 * letter.len_utf16() - 1))
            }
            _ => self.fail(at, Fault::Escape),
        }
    }
}
