//! Sorts values by their keys, which are compared as bytes, on disk if they are many.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::messages::fail;

/// What a sorter keeps in memory, in bytes. Up to four are at work at once.
const MOST_HELD: usize = 16 << 20;

type Item = (Vec<u8>, Vec<u8>);

pub fn encode(value: &impl serde::Serialize) -> io::Result<Vec<u8>> {
    let mut bytes = postcard::to_stdvec(value).map_err(io::Error::other)?;
    bytes.shrink_to_fit();
    Ok(bytes)
}

pub fn decode<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> io::Result<T> {
    postcard::from_bytes(bytes).map_err(io::Error::other)
}

/// Invariant: each of `runs` is a range of `file` that holds items in order.
pub struct Sorter {
    held: Vec<Item>,
    size: usize,
    most_held: usize,
    /// It has no name, so it goes when the process does.
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

impl Default for Sorter {
    fn default() -> Self {
        Self { held: Vec::new(), size: 0, most_held: MOST_HELD, file: None, runs: Vec::new() }
    }
}

impl Sorter {
    /// No two keys are the same.
    pub fn push(&mut self, key: Vec<u8>, value: Vec<u8>) {
        self.size += 3 * size_of::<Item>() + key.capacity() + value.capacity();
        self.held.push((key, value));
        if self.size > self.most_held
            && let Err(error) = self.write_run()
        {
            self.most_held = usize::MAX;
            let folder = std::env::temp_dir();
            fail(format_args!(
                "cannot sort in {}: {error}. It sorts in memory, which may run out; TMPDIR names another folder",
                folder.display()
            ));
        }
    }

    /// If it fails, the items are still held.
    fn write_run(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let mut out = BufWriter::with_capacity(1 << 16, self.file.insert(file));
        let start = out.stream_position()?;
        self.held.sort_unstable();
        for (key, value) in &self.held {
            out.write_all(
                [key.len() as u64, value.len() as u64].map(u64::to_le_bytes).as_flattened(),
            )?;
            out.write_all(key)?;
            out.write_all(value)?;
        }
        self.runs.push(start..out.stream_position()?);
        self.held.clear();
        self.size = 0;
        Ok(())
    }

    /// Gives all the items in order, and is then empty.
    pub fn drain(
        &mut self,
        mut take: impl FnMut(Vec<u8>, Vec<u8>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.size = 0;
        self.held.sort_unstable();
        let (file, mut held) =
            (self.file.take(), std::mem::take(&mut self.held).into_iter().peekable());
        let runs = self
            .runs
            .drain(..)
            .filter_map(|left| Some(BufReader::new(Run { file: file.as_ref()?, left })));
        let (mut runs, mut firsts) = (Vec::from_iter(runs), BinaryHeap::new());
        for (number, run) in runs.iter_mut().enumerate() {
            firsts.extend(next_key(run)?.map(|(key, len)| Reverse((key, number, len))));
        }
        while let Some(Reverse((key, number, len))) = firsts.pop() {
            while let Some((key, value)) = held.next_if(|(earlier, _)| *earlier < key) {
                take(key, value)?;
            }
            let mut value = vec![0; len];
            runs[number].read_exact(&mut value)?;
            let next = next_key(&mut runs[number])?;
            debug_assert!(next.as_ref().is_none_or(|(later, _)| key <= *later));
            firsts.extend(next.map(|(key, len)| Reverse((key, number, len))));
            take(key, value)?;
        }
        held.try_for_each(|(key, value)| take(key, value))
    }
}

/// The key of a run's next item, and the length of its value.
fn next_key(run: &mut impl BufRead) -> io::Result<Option<(Vec<u8>, usize)>> {
    if run.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut words = [[0; 8]; 2];
    run.read_exact(words.as_flattened_mut())?;
    let [key_len, len] = words.map(|word| u64::from_le_bytes(word) as usize);
    let mut key = vec![0; key_len];
    run.read_exact(&mut key).map(|()| Some((key, len)))
}

struct Run<'a> {
    file: &'a File,
    left: Range<u64>,
}

impl Read for Run<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.left.start))?;
        let len = self.file.take(self.left.end - self.left.start).read(buffer)?;
        self.left.start += len as u64;
        Ok(len)
    }
}

#[test]
fn it_sorts_in_memory_and_on_disk() {
    let mut random = fastrand::Rng::with_seed(1);
    for most_held in [0, 5000, MOST_HELD] {
        let item = |number: u16| {
            (
                [random.u16(..50), number].map(u16::to_be_bytes).concat(),
                vec![7; random.usize(..30).pow(3)],
            )
        };
        let mut items = Vec::from_iter((0..300).map(item));
        let mut sorter = Sorter { most_held, ..Sorter::default() };
        let mut sorted = Vec::new();
        items.iter().cloned().for_each(|(order, text)| sorter.push(order, text));
        assert_eq!(sorter.runs.is_empty(), most_held == MOST_HELD);
        sorter
            .drain(|order, text| {
                sorted.push((order, text));
                Ok(())
            })
            .unwrap();
        items.sort();
        assert_eq!(sorted, items);
    }
}
