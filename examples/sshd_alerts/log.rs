//! Reads authentication events out of syslog's lines.

use std::collections::VecDeque;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use crate::clock::Clock;
use crate::header::{self, Header, REPEATED};

/// A count beyond this is taken for damage rather than replayed.
const MAX_REPEATS: u32 = 1_000_000;
/// The two lines of an attempt come together, so few are ever half seen.
const MOST_HALVES: usize = 256;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Auth {
    Failed,
    InvalidUser,
    BadDns,
    Accepted,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Event {
    pub auth: Auth,
    pub address: IpAddr,
    pub repeats: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unreadable {
    Line,
    /// It names sshd or has one of its events, but not where they are expected.
    Header,
}

/// A failure through PAM may be logged in either of two lines, or in both.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Half {
    Pam,
    Interactive,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Parser {
    pub clock: Clock,
    /// What "last message repeated N times" refers to.
    previous: Option<Event>,
    /// By process and address, the attempts of which one line was seen.
    halves: VecDeque<(String, IpAddr, Half)>,
}

impl Parser {
    /// A message that is no event gives only its header.
    pub fn line(&mut self, line: &str) -> Result<(Header, Option<Event>), Unreadable> {
        let previous = self.previous.take();
        // Reading on would blame an address from what may be another line.
        if line.contains(['\r', '\n']) {
            return Err(Unreadable::Line);
        }
        let unknown = if line.contains("sshd") { Unreadable::Header } else { Unreadable::Line };
        let (header, text) = header::read(line, &mut self.clock).ok_or(unknown)?;
        let event = match (header.program.as_str(), text.strip_prefix(REPEATED)) {
            ("sshd" | "sshd-session" | "sshd-auth" | "syslogd" | "rsyslogd", Some(count)) => {
                let repeats = repeats(count)?;
                previous.map(|event| Event { repeats, ..event })
            }
            ("sshd" | "sshd-session" | "sshd-auth", _) => self.event(&header.process, &text)?,
            ("", _) if is_event(&text) => self.event("", &text)?,
            _ if hides_sshd(&header.program, &text) => return Err(Unreadable::Header),
            _ => None,
        };
        self.previous = event;
        Ok((header, event.filter(|event| event.repeats > 0)))
    }

    fn event(&mut self, process: &str, text: &str) -> Result<Option<Event>, Unreadable> {
        let (mut repeats, text) =
            match text.strip_prefix("message repeated ").and_then(|text| text.split_once(": [")) {
                Some((count, text)) => {
                    (repeats(count)?, text.strip_suffix(']').ok_or(Unreadable::Line)?.trim())
                }
                None => (1, text),
            };
        let Some((auth, half, address)) = message(text) else {
            // sshd writes only printable ASCII, so anything else may hide an event.
            return if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
                Ok(None)
            } else {
                Err(Unreadable::Line)
            };
        };
        // `%` starts the zone of a link-local IPv6 address.
        let address = address
            .and_then(|rest| rest.split([' ', ']', '%', ',']).next()?.parse::<IpAddr>().ok());
        let address = address.ok_or(Unreadable::Line)?.to_canonical();
        if half.is_some_and(|half| self.completes(process, address, half)) {
            repeats = repeats.saturating_sub(1);
        }
        Ok(Some(Event { auth, address, repeats }))
    }

    /// Whether the attempt was already counted by its other line.
    fn completes(&mut self, process: &str, address: IpAddr, half: Half) -> bool {
        let known = self.halves.iter().position(|known| known.0 == process && known.1 == address);
        let completes =
            known.and_then(|at| self.halves.remove(at)).is_some_and(|known| known.2 != half);
        if !completes {
            self.halves.push_front((process.into(), address, half));
            self.halves.truncate(MOST_HALVES);
        }
        completes
    }
}

pub fn is_event(text: &str) -> bool {
    message(text).is_some()
}

/// Whether this is sshd's line under a garbled name or header, or passed on by another program.
fn hides_sshd(program: &str, text: &str) -> bool {
    let is_tag = |word: &str| word.starts_with("sshd") && (word.ends_with("]:") || word == "sshd:");
    let is_inner_event = |(at, _)| {
        text[at..].split_once(' ').is_some_and(|(word, rest)| is_tag(word) && is_event(rest))
    };
    program.contains("sshd") && is_event(text)
        || program.is_empty() && text.match_indices(' ').any(|(at, _)| is_event(&text[at + 1..]))
        || text.match_indices("sshd").any(is_inner_event)
}

/// Whether sshd would add nothing to a line that has no line end.
pub fn looks_whole(line: &str) -> bool {
    let end = if line.contains("times: [") { " ssh2]" } else { " ssh2" };
    // Other methods go on to name the key.
    let is_typed = line.contains(" password for ") || line.contains(" keyboard-interactive");
    is_typed && line.ends_with(end) || line.contains(REPEATED) && line.ends_with(" times")
}

fn repeats(text: &str) -> Result<u32, Unreadable> {
    let count = text.split(' ').next().and_then(|count| count.parse().ok());
    count.filter(|&count| count <= MAX_REPEATS).ok_or(Unreadable::Line)
}

/// The event, and the text from its address on.
///
/// The client chooses the user name and the host name, so these may imitate anything.
/// But sshd starts the message, and writes the address before both or after both.
fn message(text: &str) -> Option<(Auth, Option<Half>, Option<&str>)> {
    let after_last = |marker| text.rsplit_once(marker).map(|(_, rest)| rest);
    let starts = |prefix| text.starts_with(prefix);
    Some(if starts("Failed password for ") {
        (Auth::Failed, None, after_last(" from "))
    } else if starts("Failed keyboard-interactive") || starts("Failed challenge-response") {
        (Auth::Failed, Some(Half::Interactive), after_last(" from "))
    } else if starts("error: PAM: ") && text.contains(" for ") && text.contains(" from ") {
        (Auth::Failed, Some(Half::Pam), after_last(" from "))
    } else if starts("Invalid user ") {
        (Auth::InvalidUser, None, after_last(" from "))
    } else if starts("reverse mapping checking getaddrinfo for ") {
        (Auth::BadDns, None, after_last(" ["))
    } else if starts("Address ") && text.contains(" does not map back ") {
        (Auth::BadDns, None, text.strip_prefix("Address "))
    } else if starts("Nasty PTR record ") {
        (Auth::BadDns, None, after_last(" is set up for "))
    } else if starts("Accepted ") {
        // A certificate's free-form ID may follow the address.
        let login = text.split_once(" ssh2: ").map_or(text, |(login, _key)| login);
        (Auth::Accepted, None, login.rsplit_once(" from ").map(|(_, rest)| rest))
    } else {
        return None;
    })
}
