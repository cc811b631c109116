//! Reads a log of JSON in batches of whole records.

use std::io::{self, Read};

use example_common::input::{Input, invalid};

use super::frames::{Frame, Framer, LONGEST_RECORD};

/// Small enough to stay in the cache between reading and parsing. In tests, records often outgrow it.
const BATCH: usize = if cfg!(test) { 1 << 8 } else { 1 << 18 };

pub struct Batch {
    pub bytes: Vec<u8>,
    pub frames: Vec<Frame>,
}

pub struct Cutter {
    input: Input,
    framer: Framer,
    /// What has been read, and is not yet a whole record.
    rest: Vec<u8>,
    /// How the input ended, once it has.
    end: Option<io::Result<()>>,
}

impl Cutter {
    pub fn new(input: Input) -> Self {
        Self { input, framer: Framer::new(1, true), rest: Vec::new(), end: None }
    }

    /// It does not wait for more input than it needs, so a live log gives its alerts at once.
    pub fn next(&mut self) -> io::Result<Option<Batch>> {
        while self.end.is_none() {
            let mut bytes = std::mem::take(&mut self.rest);
            // A long record is looked at again only when as much again has come.
            let enough = if bytes.len() < BATCH { 0 } else { LONGEST_RECORD.min(2 * bytes.len()) };
            while self.read(&mut bytes) && bytes.len() < enough {}
            let (frames, used) = self.framer.cut(&bytes, self.end.is_some());
            if frames.is_empty() {
                bytes.drain(..used);
                self.rest = bytes;
                continue;
            }
            self.rest = bytes[used..].into();
            return Ok(Some(Batch { bytes, frames }));
        }
        self.end.replace(Ok(())).transpose()?;
        if self.framer.is_cut_off() {
            Err(invalid("it is cut off inside an array; get a whole copy"))
        } else {
            Ok(None)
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
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use serde_json::{Value, json};

    use super::*;
    use crate::input::frames::Kind;

    /// Gives its bytes a few at a time.
    struct Drip(io::Cursor<Vec<u8>>, Rng);

    impl Read for Drip {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let len = buffer.len().min(self.1.usize(1..300));
            self.0.read(&mut buffer[..len])
        }
    }

    /// Each record's line, and its text or its fault. Lines are cut up as the detector does it.
    fn records(text: &[u8], seed: u64) -> Vec<(u64, Result<String, String>)> {
        let input = Drip(io::Cursor::new(text.into()), Rng::with_seed(seed));
        let mut cutter = Cutter::new(Box::new(io::BufReader::new(input)));
        let mut records = Vec::new();
        while let Some(Batch { bytes, frames }) = cutter.next().unwrap_or_else(|error| {
            records.push((0, Err(error.to_string())));
            None
        }) {
            for frame in frames {
                let (text, frames) = match frame.kind {
                    Kind::Line => (
                        &bytes[frame.range.clone()],
                        Framer::new(frame.line, false).cut(&bytes[frame.range], true).0,
                    ),
                    _ => (&bytes[..], vec![frame]),
                };
                records.extend(frames.into_iter().map(|Frame { line, range, kind }| match kind {
                    Kind::Bad(cause) => (line, Err(cause)),
                    _ => (line, Ok(String::from_utf8_lossy(&text[range]).into())),
                }));
            }
        }
        records
    }

    #[test]
    fn damage_to_one_record_in_any_layout_loses_at_most_that_and_the_next() {
        for seed in 0..6000 {
            let random = &mut Rng::with_seed(seed);
            let record = |number: u64| {
                let first = ["a", "m", "z"][random.usize(..3)];
                json!({first: {"b": {}}, "list": [1, {"c": "}\"{\\"}, {"d": [2]}], "number": number, "text": "{\"e\": 1}"})
            };
            let (all, is_pretty) = (Vec::from_iter((0..8).map(record)), random.bool());
            let mut texts =
                Vec::from_iter(all.iter().map(|record| {
                    if is_pretty { format!("{record:#}") } else { record.to_string() }
                }));
            let victim = random.usize(..8);
            let junk =
                ["\"", "\\", "{", "}", "[", "]", ":", ",", "\n", "junk", "\0"][random.usize(..11)];
            let at = random.usize(..texts[victim].len());
            match random.u8(..4) {
                0 => texts[victim].truncate(at),
                1 => _ = texts[victim].drain(..at),
                2 => _ = texts[victim].remove(at),
                _ => texts[victim].insert_str(at, junk),
            }
            let layouts = [
                ("", "\n", ""),
                ("", "\r\n", "\r\n"),
                ("", "\r", ""),
                ("", "", "\n"),
                ("", ",", ""),
                ("[", ",", "]"),
                ("[\n", ",\n", "\n]"),
                ("{\"v\": 1, \"Records\": [", ",", "], \"next\": null}"),
            ];
            let (before, between, after) = layouts[random.usize(..layouts.len())];
            let text = format!("{before}{}{after}", texts.join(between));
            let found = records(text.as_bytes(), seed);
            let whole =
                Vec::from_iter(found.iter().filter_map(|(_, text)| {
                    serde_json::from_str::<Value>(text.as_ref().ok()?).ok()
                }));
            let lost = Vec::from_iter((0..8).filter(|&number| !whole.contains(&all[number])));
            assert!(
                lost.iter().all(|&number| number == victim || number == victim + 1),
                "{lost:?} of {text}"
            );
            let is_harmless = texts[victim].is_empty()
                || serde_json::from_str::<Value>(texts[victim].trim_matches(',')).is_ok();
            assert!(
                lost.is_empty() || is_harmless || found.iter().any(|(_, outcome)| outcome.is_err()),
                "{text}"
            );
        }
    }

    #[test]
    fn a_line_that_is_cut_off_takes_no_other_with_it() {
        let whole = r#"{"a":"}\"{\\","b":[1,[2]],"d":{"e":null}}"#;
        for len in 1..whole.len() {
            let text = format!("{}\n{whole}\n{whole}\n", &whole[..len]);
            assert_eq!(
                records(text.as_bytes(), 0)[1..],
                [2, 3].map(|line| (line, Ok(whole.into()))),
                "{text}"
            );
        }
    }

    #[test]
    fn each_record_has_its_line_however_the_bytes_come() {
        let text = "{\"a\": {}\n}{}\n\n[warning] {}\n{\"c\":1}\u{feff}{ \"value\" : [{\"b\":1},\nnull, {}], \"n\": [1]}\r\n[[], {\"time\": 1, \"value\": [{}]}]";
        let expected = [
            (1, Ok("{\"a\": {}\n}")),
            (2, Ok("{}")),
            (4, Err("it is not a JSON object")),
            (5, Ok("{\"c\":1}")),
            (5, Ok("{\"b\":1}")),
            (6, Ok("{}")),
            (7, Ok("{\"time\": 1, \"value\": [{}]}")),
        ];
        let expected =
            expected.map(|(line, outcome)| (line, outcome.map(String::from).map_err(String::from)));
        (0..200).for_each(|seed| assert_eq!(records(text.as_bytes(), seed), expected));
    }

    #[test]
    fn random_bytes_cause_no_panic_and_each_record_is_an_object() {
        let pieces: [&[u8]; 13] = [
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
            b"\"a\":",
            b"1",
        ];
        for seed in 0..5000 {
            let mut random = Rng::with_seed(seed);
            let text =
                Vec::from_iter((0..30).map(|_| pieces[random.usize(..pieces.len())])).concat();
            for record in records(&text, seed).into_iter().filter_map(|(_, text)| text.ok()) {
                assert!(
                    serde_json::from_str::<Value>(&record).is_ok_and(|value| value.is_object()),
                    "{record}"
                );
            }
        }
    }
}
