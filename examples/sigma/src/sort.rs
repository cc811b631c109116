//! Sorts texts by time, on disk if they are many.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// What a sorter keeps in memory, in bytes.
pub const MOST_HELD: usize = 32 << 20;

/// A time, and two numbers that break ties.
pub type Order = [u64; 3];
type Item = (Order, String);

/// Invariant: each of `runs` is a range of `file` that holds items in order.
pub struct Sorter {
    held: Vec<Item>,
    size: usize,
    most_held: usize,
    /// It has no name, so it goes when the process does.
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

impl Sorter {
    pub fn new(most_held: usize) -> Self {
        Self { held: Vec::new(), size: 0, most_held, file: None, runs: Vec::new() }
    }

    pub fn push(&mut self, order: Order, text: String) -> io::Result<()> {
        self.size += 2 * size_of::<Item>() + text.capacity();
        self.held.push((order, text));
        if self.size > self.most_held { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        self.write_run().map_err(|error| {
            let folder = std::env::temp_dir();
            io::Error::other(format!(
                "cannot sort in {}: {error}; TMPDIR names another folder",
                folder.display()
            ))
        })
    }

    fn write_run(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let mut out = BufWriter::with_capacity(1 << 16, self.file.insert(file));
        let start = out.stream_position()?;
        self.held.sort_unstable_by_key(|item| item.0);
        for ([time, log, number], text) in self.held.drain(..) {
            out.write_all(
                [time, log, number, text.len() as u64].map(u64::to_le_bytes).as_flattened(),
            )?;
            out.write_all(text.as_bytes())?;
        }
        self.size = 0;
        self.runs.push(start..out.stream_position()?);
        Ok(())
    }

    /// Gives all the items in order, and is then empty.
    pub fn drain(
        &mut self,
        mut take: impl FnMut(Order, String) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.file.is_some() {
            self.spill()?;
        }
        let Some(file) = self.file.take() else {
            self.size = 0;
            self.held.sort_unstable_by_key(|item| item.0);
            return self.held.drain(..).try_for_each(|(order, text)| take(order, text));
        };
        let mut runs = Vec::from_iter(
            self.runs.drain(..).map(|left| BufReader::new(Run { file: &file, left })),
        );
        let mut firsts = BinaryHeap::new();
        for (number, run) in runs.iter_mut().enumerate() {
            firsts.extend(header(run)?.map(|(order, len)| Reverse((order, number, len))));
        }
        while let Some(Reverse((order, number, len))) = firsts.pop() {
            let mut text = vec![0; len];
            runs[number].read_exact(&mut text)?;
            take(order, String::from_utf8(text).map_err(io::Error::other)?)?;
            let next = header(&mut runs[number])?;
            debug_assert!(next.is_none_or(|(later, _)| order <= later));
            firsts.extend(next.map(|(order, len)| Reverse((order, number, len))));
        }
        Ok(())
    }
}

/// The order and the length of a run's next item.
fn header(run: &mut impl BufRead) -> io::Result<Option<(Order, usize)>> {
    if run.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut words = [[0; 8]; 4];
    run.read_exact(words.as_flattened_mut())?;
    let [time, log, number, len] = words.map(u64::from_le_bytes);
    Ok(Some(([time, log, number], len as usize)))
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
        let item = |number| ([random.u64(..50), 0, number], "é".repeat(random.usize(..30).pow(3)));
        let (mut items, mut sorter, mut sorted) =
            (Vec::from_iter((0..300).map(item)), Sorter::new(most_held), Vec::new());
        items.iter().cloned().try_for_each(|(order, text)| sorter.push(order, text)).unwrap();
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
