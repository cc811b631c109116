//! Finds the records in JSON lines, in objects one after another, in arrays, and in CloudTrail's
//! `{"Records": […]}`, without parsing them.

use std::io::{self, Read};
use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr3};

use example_common::input::{Input, invalid};

/// Small enough to stay in the cache between reading and parsing.
const BATCH: usize = 1 << 18;
const LONGEST_RECORD: usize = 16 << 20;

pub struct Batch {
    pub bytes: Vec<u8>,
    pub frames: Vec<Frame>,
}

/// A record, or a line that seems to be one, or why there is none here.
pub struct Frame {
    pub line: u64,
    pub range: Result<Range<usize>, &'static str>,
}

pub struct Cutter {
    input: Input,
    /// What has been read, and is not yet a whole record.
    rest: Vec<u8>,
    line: u64,
    /// What closes each array and each wrapper that is open.
    closers: Vec<u8>,
    is_in_bad_line: bool,
    /// How the input ended, once it has.
    end: Option<io::Result<()>>,
}

impl Cutter {
    pub fn new(input: Input) -> Self {
        Self {
            input,
            rest: Vec::new(),
            line: 1,
            closers: Vec::new(),
            is_in_bad_line: false,
            end: None,
        }
    }

    /// It does not wait for more input than it needs, so a live log gives its alerts at once.
    pub fn next(&mut self) -> io::Result<Option<Batch>> {
        while self.end.is_none() {
            let mut bytes = std::mem::take(&mut self.rest);
            // A long record is looked at again only when half as much again has come.
            let enough = if bytes.len() < BATCH { 0 } else { bytes.len() / 2 * 3 };
            while self.read(&mut bytes) && bytes.len() < enough {}
            let (frames, used) = self.cut(&bytes);
            self.rest = bytes[used..].into();
            if !frames.is_empty() {
                return Ok(Some(Batch { bytes, frames }));
            }
        }
        self.end.replace(Ok(())).transpose()?;
        if self.closers.is_empty() {
            Ok(None)
        } else {
            Err(invalid("it is cut off inside an array"))
        }
    }

    /// Returns whether there may be more.
    fn read(&mut self, bytes: &mut Vec<u8>) -> bool {
        let len = bytes.len();
        bytes.resize(len + BATCH, 0);
        let read = self.input.read(&mut bytes[len..]);
        bytes.truncate(len + read.as_ref().unwrap_or(&0));
        self.end = match read {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => None,
            Ok(1..) => None,
            end => Some(end.map(drop)),
        };
        self.end.is_none()
    }

    /// Also returns how many bytes it has dealt with.
    fn cut(&mut self, bytes: &[u8]) -> (Vec<Frame>, usize) {
        let (mut frames, mut at, mut line_end) = (Vec::new(), 0, 0);
        while let rest @ [first, ..] = &bytes[at..] {
            if line_end <= at {
                line_end = memchr(b'\n', rest).map_or(bytes.len(), |len| at + len);
            }
            let (line, is_line_whole) = (&bytes[at..line_end], line_end < bytes.len());
            let is_complete = self.end.is_some() || rest.len() > LONGEST_RECORD;
            let mut frame = |range| frames.push(Frame { line: self.line, range });
            let len = match (first, Opening::of(rest)) {
                _ if self.is_in_bad_line => {
                    self.is_in_bad_line = !is_line_whole;
                    line.len()
                }
                (b' ' | b'\t' | b'\r' | b'\n' | b',' | b'\0' | b'\x1e', _) => 1,
                _ if self.closers.pop_if(|closer| closer == first).is_some() => 1,
                (_, Opening::Unknown) if !is_complete => break,
                (_, Opening::Outer(len, closers)) if self.closers.len() < 100 => {
                    self.closers.extend(closers);
                    len
                }
                // Nearly every line of JSON lines.
                (b'{', _)
                    if self.closers.is_empty()
                        && is_line_whole
                        && line.len() < BATCH
                        && line.trim_ascii_end().ends_with(b"}") =>
                {
                    frame(Ok(at..line_end));
                    (at, self.line) = (line_end + 1, self.line + 1);
                    continue;
                }
                (b'{', _) => match object_len(&rest[..rest.len().min(LONGEST_RECORD)]) {
                    None if !is_complete => break,
                    None if rest.len() > LONGEST_RECORD => {
                        frame(Err("it is longer than 16 MiB"));
                        self.is_in_bad_line = true;
                        0
                    }
                    len => {
                        let len = len.unwrap_or(rest.len());
                        frame(Ok(at..at + len));
                        len
                    }
                },
                _ => {
                    frame(Err("it is not a JSON object"));
                    self.is_in_bad_line = true;
                    0
                }
            };
            self.line += memchr_iter(b'\n', &rest[..len]).count() as u64;
            at += len;
        }
        (frames, at)
    }
}

/// Whether a text begins with something that is no record, but may stand before one.
enum Opening {
    /// Its length, and what closes it.
    Outer(usize, &'static [u8]),
    No,
    /// The text is too short to tell.
    Unknown,
}

impl Opening {
    fn of(text: &[u8]) -> Self {
        let (words, closers): (&[&[u8]], &[u8]) = match text[0] {
            b'{' => (&[b"{", b"\"Records\"", b":", b"["], b"}]"),
            b'[' => (&[b"["], b"]"),
            // The byte-order mark of a file that was appended to another.
            0xef => (&[b"\xef\xbb\xbf"], b""),
            _ => return Self::No,
        };
        let mut rest = text;
        for word in words {
            match rest.trim_ascii_start().strip_prefix(*word) {
                Some(later) => rest = later,
                None if word.starts_with(rest.trim_ascii_start()) => return Self::Unknown,
                None => return Self::No,
            }
        }
        match rest.trim_ascii_start().first() {
            None if !closers.is_empty() => Self::Unknown,
            // As in `[warning] …`.
            Some(next) if text[0] == b'[' && !b"{[]".contains(next) => Self::No,
            _ => Self::Outer(text.len() - rest.len(), closers),
        }
    }
}

/// The length of the object that begins a text. One that is cut off ends where the next must begin.
pub fn object_len(text: &[u8]) -> Option<usize> {
    let (mut open, mut at, mut previous) = (Vec::new(), 0, b':');
    loop {
        let byte = *text.get(at)?;
        match byte {
            b'"' => loop {
                at += 1 + memchr3(b'"', b'\\', b'\n', text.get(at + 1..)?)?;
                if text[at] != b'\\' {
                    break;
                }
                at += usize::from(*text.get(at + 1)? != b'\n');
            },
            b'{' if previous != b':' && open.last() != Some(&b'[') => return Some(at),
            // No program indents an inner object like this, so it is the next of JSON lines.
            b'{' if at > 0 && text[at - 1] == b'\n' && *text.get(at + 1)? == b'"' => {
                return Some(at);
            }
            b'{' | b'[' => open.push(byte),
            b'}' | b']' if open.len() == 1 => return Some(at + 1),
            b'}' | b']' => _ = open.pop(),
            _ => {}
        }
        if !byte.is_ascii_whitespace() {
            previous = byte;
        }
        at += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its bytes a few at a time.
    struct Drip(io::Cursor<Vec<u8>>, fastrand::Rng);

    impl Read for Drip {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let len = buffer.len().min(self.1.usize(1..40));
            self.0.read(&mut buffer[..len])
        }
    }

    /// Each frame's line and text.
    fn frames(text: &[u8], seed: u64) -> Vec<(u64, String)> {
        let input = Drip(io::Cursor::new(text.into()), fastrand::Rng::with_seed(seed));
        let (mut cutter, mut frames) =
            (Cutter::new(Box::new(io::BufReader::new(input))), Vec::new());
        while let Ok(Some(Batch { bytes, frames: own })) = cutter.next() {
            let text = |range| String::from_utf8_lossy(&bytes[range]).trim().to_owned();
            frames.extend(
                own.into_iter()
                    .map(|frame| (frame.line, frame.range.map_or_else(String::from, text))),
            );
        }
        frames
    }

    #[test]
    fn a_record_that_is_cut_off_takes_no_other_with_it() {
        let whole = r#"{"a":"}\"{\\","b":[{"c":1},[2]],"d":{"e":null}}"#;
        for len in 1..whole.len() {
            let text = format!("{}\n{whole}\n{whole}\n", &whole[..len]);
            assert_eq!(
                frames(text.as_bytes(), 0)[1..],
                [(2, whole.into()), (3, whole.into())],
                "{text}"
            );
        }
    }

    #[test]
    fn each_record_has_its_line_however_the_bytes_come() {
        let text = "{\n \"a\":\n {\n}\n}{}\n\n[warning] {}\n\u{feff}{ \"Records\" : [{\"b\":1},\n{}]}\r\n[[], {}]";
        let expected = [
            (1, "{\n \"a\":\n {\n}\n}"),
            (5, "{}"),
            (7, "it is not a JSON object"),
            (8, "{\"b\":1}"),
            (9, "{}"),
            (10, "{}"),
        ];
        (0..200).for_each(|seed| {
            assert_eq!(
                frames(text.as_bytes(), seed),
                expected.map(|(line, own)| (line, own.into()))
            )
        });
    }

    #[test]
    fn random_bytes_cause_no_panic_and_no_frame_is_empty() {
        let pieces: [&[u8]; 12] = [
            b"{",
            b"}",
            b"[",
            b"]",
            b"\"",
            b"\\",
            b"\n",
            b":",
            b",",
            b"\"Records\":[",
            b"\xef",
            b"a",
        ];
        for seed in 0..5000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let text =
                Vec::from_iter((0..30).map(|_| pieces[random.usize(..pieces.len())])).concat();
            assert!(frames(&text, seed).iter().all(|(_, own)| !own.is_empty()));
        }
    }
}
