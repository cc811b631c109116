//! Reads the events of one block, and finds their keys.

use std::io;

use episode_runtime::Routes;

use super::messages::{Block, KeyedEvent, Line, PARTITIONS, Summary};
use super::text::Reader;
use endpoint_rules::ends::Ends;
use endpoint_rules::rules::Rule;
use endpoint_rules::sysmon::{self, LONGEST_LINE, Sysmon};
use example_common::input::about;

/// The events are numbered from the start of the block. Those that match no step are left out.
pub fn read(reader: &mut Reader, block: Block) -> io::Result<(Summary, Vec<KeyedEvent>)> {
    let log = &reader.logs[block.log];
    let bytes = reader.read(block).map_err(about(log.path.as_os_str()))?;
    let in_block = bytes.get(1..bytes.len().min(1 + (block.end - block.start) as usize));
    let in_block = in_block.unwrap_or_default();
    let (mut lines, mut ends, mut events) = (Vec::new(), Ends::default(), Vec::new());

    let mut line_ends = memchr::memchr_iter(log.line_end, bytes);
    let mut end = line_ends.next().filter(|_| !block.is_covered);
    while let Some(start) = end.map(|end| end + 1).filter(|&start| start <= in_block.len()) {
        end = line_ends.next();
        let line = &bytes[start..end.unwrap_or(bytes.len())];
        lines.push(match sysmon::read(line, line.len() as u64 >= LONGEST_LINE) {
            Err(fault) => Line::Faulty(fault.into()),
            Ok(None) => Line::Ignored,
            Ok(Some(Sysmon { time, event, missing })) => {
                ends.event(&event);
                let keys = Vec::from_iter(
                    Rule::keys_of(&event).map(|key| (key.partition(PARTITIONS), key)),
                );
                let turn = (time, (block.log, lines.len() as u64 + 1));
                events.extend((!keys.is_empty()).then_some(KeyedEvent { turn, event, keys }));
                Line::Event { time, missing }
            }
        });
    }
    let (len, checksum) = (in_block.len() as u64, crc32fast::hash(in_block));
    Ok((Summary { block, len, checksum, lines, ends }, events))
}
