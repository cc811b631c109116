//! Reads what syslog writes before a message.

use std::net::IpAddr;
use std::time::Duration;

use crate::clock::Clock;
use crate::log::is_event;

/// Between the time and the program there may be a year or zone, a host and a facility.
const MOST_WORDS: usize = 3;
pub const REPEATED: &str = "last message repeated ";

pub struct Header {
    pub time: Duration,
    /// The time as the log spells it.
    pub stamp: String,
    /// Empty if the line names none, as in a container's log.
    pub program: String,
    pub process: String,
}

/// The header, and the message with single spaces.
pub fn read(line: &str, clock: &mut Clock) -> Option<(Header, String)> {
    let priority = line.strip_prefix('<').and_then(|line| line.split_once('>'));
    let line =
        priority.filter(|(number, _)| number.parse::<u8>().is_ok()).map_or(line, |(_, rest)| rest);
    let rfc_5424 = line.strip_prefix("1 ");
    let (time, stamp, rest) = clock.read(rfc_5424.unwrap_or(line).trim_start())?;
    let rest = rest.split_whitespace().collect::<Vec<_>>().join(" ");
    let (program, process, message) =
        if rfc_5424.is_some() { fields(&rest)? } else { tag_or_none(&rest) };
    let program = program.rsplit('/').next()?.into();
    Some((Header { time, stamp: stamp.into(), program, process: process.into() }, message.into()))
}

/// `HOST PROGRAM PROCESS ID DATA MESSAGE`, where the data is `-` or in brackets.
fn fields(text: &str) -> Option<(&str, &str, &str)> {
    let [_host, program, process, _id, rest] = text.splitn(5, ' ').collect::<Vec<_>>()[..] else {
        return None;
    };
    let (mut is_quoted, mut is_escaped, mut in_brackets) = (false, false, false);
    let data_end = rest.find(|c| {
        match c {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            '[' | ']' if !is_quoted => in_brackets = c == '[',
            _ => {}
        }
        c == ' ' && !in_brackets
    });
    let message = data_end.map_or("", |end| &rest[end + 1..]);
    (rest.starts_with(['-', '[']) && !in_brackets).then_some((program, process, message))
}

/// A container's log has no tag. The message follows the time, or else the name of a stream.
fn tag_or_none(text: &str) -> (&str, &str, &str) {
    let bare = ["stderr F ", "stdout F "].iter().find_map(|stream| text.strip_prefix(stream));
    let is_bare = bare.is_some() || is_event(text);
    tag(text).filter(|_| !is_bare).unwrap_or(("", "", bare.unwrap_or(text)))
}

/// `… PROGRAM[PROCESS]: MESSAGE`. The first tag counts, since a message can imitate another.
fn tag(mut text: &str) -> Option<(&str, &str, &str)> {
    for _ in 0..=MOST_WORDS {
        if text.starts_with(REPEATED) {
            return Some(("syslogd", "", text));
        }
        // The name after these words is the client's choice, and may imitate a tag.
        if text.starts_with("invalid user ") {
            break;
        }
        let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
        if word.contains("]:") || word.ends_with(':') && word.parse::<IpAddr>().is_err() {
            let (tag, message) = text.split_once(':')?;
            let (program, process) = tag.split_once('[').unwrap_or((tag, ""));
            // Solaris puts an ID first.
            let message = message.trim_start();
            let after_id = message.strip_prefix("[ID ").and_then(|id| id.split_once("] "));
            return Some((program, process, after_id.map_or(message, |(_, message)| message)));
        }
        text = rest;
    }
    None
}
