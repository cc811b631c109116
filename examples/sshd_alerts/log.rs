//! Reads authentication events out of a syslog file.

use std::io::{self, BufRead, Read};
use std::net::IpAddr;
use std::time::Duration;

use crate::clock::Clock;
use crate::input::invalid;

/// Far beyond what syslog writes; it bounds memory on a file with no line breaks.
const MAX_LINE: u64 = 1 << 16;
/// A count beyond this is taken for damage rather than replayed.
const MAX_REPEATS: u32 = 1_000_000;

#[derive(Clone, Copy)]
pub enum Auth {
    Failed,
    InvalidUser,
    BadDns,
    Accepted,
}

pub struct Record {
    /// The time as the log spells it.
    pub stamp: String,
    pub address: IpAddr,
    pub event: Auth,
    pub repeats: u32,
}

#[derive(Default)]
pub struct Summary {
    /// Blank lines aside.
    pub lines: u64,
    pub unreadable: u64,
    /// By [`Auth`].
    pub events: [u64; 4],
}

struct Unreadable;

/// `None` for a message that is no event.
type Message = Result<Option<(Auth, IpAddr)>, Unreadable>;

/// Hands each event to `sink`, for as long as it returns true.
pub fn read(
    input: &mut dyn BufRead,
    mut sink: impl FnMut(Duration, Record) -> bool,
) -> io::Result<Summary> {
    let (mut parser, mut summary) = (Parser::default(), Summary::default());
    let mut bytes = Vec::new();
    loop {
        bytes.clear();
        match Read::take(&mut *input, MAX_LINE).read_until(b'\n', &mut bytes)? as u64 {
            0 => break,
            MAX_LINE if !bytes.ends_with(b"\n") => {
                input.skip_until(b'\n')?;
                // Its end is gone, and that is where the address was.
                bytes = b"?".to_vec();
            }
            _ => {}
        }
        let text = String::from_utf8_lossy(&bytes);
        // A crash can leave a run of NULs before the next line.
        let line =
            text.trim_matches(|c: char| c.is_ascii_whitespace() || c == '\0' || c == '\u{feff}');
        if line.is_empty() {
            continue;
        }
        summary.lines += 1;
        match parser.line(line) {
            Err(Unreadable) => summary.unreadable += 1,
            Ok(None) => {}
            Ok(Some((time, record))) => {
                summary.events[record.event as usize] += u64::from(record.repeats);
                if !sink(time, record) {
                    break;
                }
            }
        }
    }
    if summary.unreadable == summary.lines {
        return Err(invalid(
            "no readable line: expected a time such as `Dec 10 06:55:46` or `2026-12-10T06:55:46Z`, \
             then a host, a program and a message, ending in LF or CRLF",
        ));
    }
    Ok(summary)
}

#[derive(Default)]
struct Parser {
    clock: Clock,
    /// What BSD's "last message repeated N times" refers to.
    previous: Option<(Auth, IpAddr)>,
}

impl Parser {
    fn line(&mut self, line: &str) -> Result<Option<(Duration, Record)>, Unreadable> {
        let previous = self.previous.take();
        // Splitting here would let a user name forge a line, and reading on would blame the wrong one.
        if line.contains('\r') {
            return Err(Unreadable);
        }
        let (time, stamp, rest) = self.clock.read(line).ok_or(Unreadable)?;
        let (_host, rest) = rest.split_once(' ').ok_or(Unreadable)?;
        let (repeats, event) = match rest.strip_prefix("last message repeated ") {
            Some(count) => (repeats(count)?, previous),
            None => {
                let (tag, text) = rest.split_once(':').ok_or(Unreadable)?;
                let (program, text) = (tag.split('[').next(), text.trim_start());
                match text.strip_prefix("message repeated ").and_then(|text| text.split_once(": ["))
                {
                    _ if !matches!(program, Some("sshd" | "sshd-session" | "sshd-auth")) => {
                        (1, None)
                    }
                    Some((count, text)) => (
                        repeats(count)?,
                        message(text.strip_suffix(']').ok_or(Unreadable)?.trim())?,
                    ),
                    None => (1, message(text)?),
                }
            }
        };
        self.previous = event;
        Ok(event.map(|(event, address)| {
            (time, Record { stamp: stamp.to_owned(), address, event, repeats })
        }))
    }
}

fn repeats(text: &str) -> Result<u32, Unreadable> {
    let count = text.split(' ').next().and_then(|count| count.parse().ok());
    count.filter(|&count| count <= MAX_REPEATS).ok_or(Unreadable)
}

/// The client chooses the user name and the host name, so these may imitate
/// anything. But sshd starts the message, and writes the address after them.
fn message(text: &str) -> Message {
    let (event, address) = if text.starts_with("Failed password for ") {
        (Auth::Failed, text.rsplit_once(" from "))
    } else if text.starts_with("Invalid user ") {
        (Auth::InvalidUser, text.rsplit_once(" from "))
    } else if text.starts_with("reverse mapping checking getaddrinfo for ") {
        (Auth::BadDns, text.rsplit_once(" ["))
    } else if text.starts_with("Accepted ") {
        // A certificate's free-form ID may follow the address.
        (
            Auth::Accepted,
            text.split_once(" ssh2: ").map_or(text, |(login, _key)| login).rsplit_once(" from "),
        )
    } else {
        return Ok(None);
    };
    // `%` starts the zone of a link-local IPv6 address.
    let address: Option<IpAddr> =
        address.and_then(|(_, rest)| rest.split([' ', ']', '%']).next()?.parse().ok());
    Ok(Some((event, address.ok_or(Unreadable)?.to_canonical())))
}
