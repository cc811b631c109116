//! Finds the records in a text: JSON lines, objects one after another, arrays, and a list in an
//! object such as CloudTrail's `{"Records": […]}`.
//!
//! It has one rule for damage. **Whatever is not a whole object is one bad record, which reaches
//! to the next `{"` that begins a whole object and is not the value of a name.**

use std::ops::Range;

use memchr::{memchr, memchr_iter};
use serde::de::IgnoredAny;

use crate::rules::{LISTS, TIMES};

/// Room for a value of 16 MiB, and the rest of its record.
pub const LONGEST_RECORD: usize = 17_000_000;
/// An object that has one of these or a time is a record, even if it has such a list too.
const OF_A_RECORD: [&str; 6] = ["Channel", "EventID", "EventId", "Event", "winlog", "eventName"];
/// A longer line is not passed on unseen.
const LONGEST_LINE: usize = 1 << 18;
/// So many objects after damage may be parts of the damaged record.
const DOUBTED: u32 = 64;
/// The search after damage gives up on a stretch once so many objects in it have proved not to be whole.
const MOST_TRIES: u32 = 16;

pub struct Frame {
    pub line: u64,
    pub range: Range<usize>,
    pub kind: Kind,
}

#[derive(Debug, PartialEq)]
pub enum Kind {
    /// It has not been checked, and may turn out to have several records or damage.
    Line,
    Record {
        is_doubted: bool,
    },
    Bad(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Open {
    Array,
    /// The list of an object.
    List,
}

/// Why a value is not whole.
enum Short {
    NeedsMore,
    /// The cause, and how far it was read.
    Damaged(String, usize),
}

pub struct Framer {
    pub line: u64,
    /// Whether a line that looks like a record is passed on as that.
    trusts_lines: bool,
    open: Vec<Open>,
    /// Whether the innermost array has had a record, so that its other objects are records too.
    has_record: bool,
    /// While it looks for the end of damage: the last byte that is not blank, and its tries.
    search: Option<(u8, u32)>,
    doubted: u32,
    has_damage: bool,
}

/// The length of the JSON value that begins a text.
fn value_len(text: &[u8]) -> Result<usize, Short> {
    let mut values = serde_json::Deserializer::from_slice(text).into_iter::<IgnoredAny>();
    match values.next() {
        // A number may go on.
        Some(Ok(_)) if values.byte_offset() < text.len() || text.ends_with(b"}") => {
            Ok(values.byte_offset())
        }
        Some(Err(error)) if !error.is_eof() => {
            let lines =
                text.split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
            let cause = error.to_string().split(" at line ").next().unwrap_or_default().into();
            Err(Short::Damaged(cause, lines.map(<[u8]>::len).sum::<usize>() + error.column()))
        }
        _ => Err(Short::NeedsMore),
    }
}

/// The place of the next byte that is not blank, and that byte.
fn peek(text: &[u8], at: usize) -> Result<(usize, u8), Short> {
    let rest = text[at..].trim_ascii_start();
    rest.first().map(|&byte| (text.len() - rest.len(), byte)).ok_or(Short::NeedsMore)
}

/// Follows the members of an object from `at`, each after the byte `joint` or a comma. Gives the place
/// after the `[` of its list of records, or else after its end; and whether it is a record.
fn members(
    text: &[u8],
    mut at: usize,
    mut joint: u8,
) -> Result<(usize, Option<Open>, bool), Short> {
    let mut is_record = false;
    let damaged = |at| Err(Short::Damaged("it is not valid JSON".into(), at));
    let end_of = |start: usize| match value_len(&text[start..]) {
        Err(Short::Damaged(cause, len)) => Err(Short::Damaged(cause, start + len)),
        len => Ok(start + len?),
    };
    loop {
        let name = match peek(text, at)? {
            (at, b'}') => return Ok((at + 1, None, is_record)),
            (at, byte) if byte == joint => peek(text, at + 1)?,
            (at, _) => return damaged(at),
        };
        let (start, end) = match name {
            (at, b'}') if joint == b'{' => return Ok((at + 1, None, false)),
            (at, b'"') => (at, end_of(at)?),
            (at, _) => return damaged(at),
        };
        let (colon, b':') = peek(text, end)? else { return damaged(end) };
        let is_in = |names: &[&str]| {
            names.iter().any(|known| known.as_bytes() == &text[start + 1..end - 1])
        };
        let (value, first) = peek(text, colon + 1)?;
        is_record |= is_in(&OF_A_RECORD) || is_in(TIMES);
        if !is_record
            && first == b'['
            && is_in(LISTS)
            && matches!(peek(text, value + 1)?.1, b'{' | b']' | b'n')
        {
            return Ok((value + 1, Some(Open::List), false));
        }
        (at, joint) = (end_of(value)?, b',');
    }
}

impl Framer {
    pub fn new(line: u64, trusts_lines: bool) -> Self {
        Self {
            line,
            trusts_lines,
            open: Vec::new(),
            has_record: false,
            search: None,
            doubted: 0,
            has_damage: false,
        }
    }

    /// Whether a list is still open, though no damage can have taken its end.
    pub fn is_cut_off(&self) -> bool {
        !self.open.is_empty() && !self.has_damage
    }

    /// Also returns how many bytes it has dealt with, which is all of them if no more will come.
    pub fn cut(&mut self, text: &[u8], is_last: bool) -> (Vec<Frame>, usize) {
        let (mut frames, mut at, mut line_end) = (Vec::new(), 0, 0);
        while at < text.len() {
            if line_end <= at {
                line_end = memchr(b'\n', &text[at..]).map_or(text.len(), |len| at + len);
            }
            let line = &text[at..line_end];
            let rest = &text[at..text.len().min(at + LONGEST_RECORD)];
            // Nearly every line of JSON lines. In one object, no `{` can follow a `}`.
            if self.trusts_lines
                && self.open.is_empty()
                && self.search.is_none()
                && line.len() < LONGEST_LINE
                && line.starts_with(b"{")
                && line.trim_ascii_end().ends_with(b"}")
                && text.get(line_end + 1) == Some(&b'{')
            {
                frames.push(Frame { line: self.line, range: at..line_end, kind: Kind::Line });
                (at, self.line) = (line_end + 1, self.line + 1);
                continue;
            }
            let (len, kind) = match self.step(rest) {
                Ok(step) => step,
                Err(Short::NeedsMore) if rest.len() == LONGEST_RECORD => {
                    self.fail("it is longer than 17 MB".into(), rest.len())
                }
                Err(Short::NeedsMore) if !is_last => break,
                Err(Short::NeedsMore) => self.fail("it is cut off".into(), rest.len()),
                Err(Short::Damaged(cause, len)) => self.fail(cause, len.min(rest.len())),
            };
            frames.extend(kind.map(|kind| Frame { line: self.line, range: at..at + len, kind }));
            self.line += memchr_iter(b'\n', &rest[..len]).count() as u64;
            at += len;
        }
        (frames, at)
    }

    /// What begins a text is not whole, as `len` bytes of it have shown.
    fn fail(&mut self, cause: String, len: usize) -> (usize, Option<Kind>) {
        let tries = self.search.map_or(0, |(_, tries)| tries + u32::from(len > 1 << 10));
        let is_new = self.search.replace((b'{', tries % MOST_TRIES)).is_none();
        (self.doubted, self.has_damage) = (DOUBTED, true);
        (if tries == MOST_TRIES { len - 1 } else { 1 }, is_new.then_some(Kind::Bad(cause)))
    }

    /// Takes what begins a text, and gives its length.
    fn step(&mut self, text: &[u8]) -> Result<(usize, Option<Kind>), Short> {
        let is_in_array = !self.open.is_empty();
        if let Some((previous, _)) = &mut self.search {
            // The value of a name may stand on a line of its own, but not at its very start.
            if text[0] != b'{' || *previous == b':' || peek(text, 1)?.1 != b'"' {
                let len = 1 + memchr(b'{', &text[1..]).unwrap_or(text.len() - 1);
                let last = if text[len - 1] == b'\n' {
                    Some(&b'\n')
                } else {
                    text[..len].trim_ascii_end().last()
                };
                *previous = *last.unwrap_or(previous);
                return Ok((len, None));
            }
            return self.object(text);
        }
        Ok(match text[0] {
            b' ' | b'\t' | b'\r' | b'\n' | b',' | b'\x1e' => (1, None),
            b'\0' => {
                return Err(Short::Damaged(
                    "it is zero bytes, as a crash leaves them; get another copy".into(),
                    0,
                ));
            }
            b'{' => return self.object(text),
            b']' if self.open.last() == Some(&Open::List) => {
                let (len, list, is_record) = members(text, 1, b',')?;
                self.open.pop();
                self.open.extend(list);
                self.has_record = false;
                (
                    len,
                    is_record.then(|| {
                        Kind::Bad(
                            "it begins with a list of objects, which were taken for the records"
                                .into(),
                        )
                    }),
                )
            }
            b']' if is_in_array || self.has_damage => {
                self.open.pop();
                (1, None)
            }
            // Not as in `[warning] …`.
            b'[' if self.open.len() < 100
                && matches!(peek(text, 1)?.1, b'{' | b'[' | b']' | b'n') =>
            {
                self.open.push(Open::Array);
                self.has_record = false;
                (1, None)
            }
            // The second is the byte-order mark of a file that was appended to another.
            _ => match [&b"null"[..], b"\xef\xbb\xbf"]
                .into_iter()
                .find(|word| word.starts_with(&text[..text.len().min(word.len())]))
            {
                Some(word) if word.len() > text.len() => return Err(Short::NeedsMore),
                Some(word) => (word.len(), None),
                // The rest of a damaged record, after a list of objects in it.
                None if self.doubted > 0 && matches!(text[0], b'"' | b'}') => {
                    (self.fail(String::new(), 0).0, None)
                }
                None => return Err(Short::Damaged("it is not a JSON object".into(), 0)),
            },
        })
    }

    fn object(&mut self, text: &[u8]) -> Result<(usize, Option<Kind>), Short> {
        let is_in_list = self.open.last() == Some(&Open::List);
        let (len, list, _) = if is_in_list || self.has_record && !self.open.is_empty() {
            (value_len(text)?, None, true)
        } else {
            members(text, 0, b'{')?
        };
        // One that is cut off in a list of its own would take all the others, and the end of theirs.
        if is_in_list && !matches!(peek(text, len)?.1, b',' | b']') && self.search.is_none() {
            return Err(Short::Damaged("it is cut off".into(), len));
        }
        self.open.extend(list);
        let is_doubted = self.doubted > 0;
        (self.search, self.has_record, self.doubted) =
            (None, list.is_none(), self.doubted.saturating_sub(1));
        Ok((len, list.is_none().then_some(Kind::Record { is_doubted })))
    }
}
