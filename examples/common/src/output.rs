//! Standard output and standard error, and keeping a log's text as text on them.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

/// As `eprintln!`, but with no panic. If standard error is full or closed, there is nobody to tell.
#[macro_export]
macro_rules! say {
    ($($message:tt)*) => {
        _ = ::std::io::Write::write_all(&mut ::std::io::stderr(), (format!($($message)*) + "\n").as_bytes())
    };
}

/// Standard output, whose errors name it.
pub struct Stdout;

#[derive(Debug)]
pub(crate) struct OutputError(io::Error);

impl fmt::Display for OutputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "standard output: {}", self.0)
    }
}

impl std::error::Error for OutputError {}

fn named(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), OutputError(error))
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).map_err(named)
    }

    /// Under one lock, so that no other thread's text comes in between.
    fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> io::Result<()> {
        io::stdout().write_fmt(text).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(named)
    }
}

/// Whether it could drive a terminal, end a line, or change the order in which text is shown.
fn is_control(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Copies a text, and has `spell` write its control characters.
#[inline]
fn escaped(mut text: &str, spell: impl Fn(char, &mut String)) -> String {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte);
    let plain_len = |text: &[u8]| {
        // A block is tested with no branch, which the compiler does with SIMD.
        let is_all_plain =
            |block: &&[u8; 16]| block.iter().fold(true, |all, &byte| all & is_plain(byte));
        let start = 16 * text.as_chunks().0.iter().take_while(is_all_plain).count();
        text[start..].iter().position(|&byte| !is_plain(byte)).map(|len| start + len)
    };
    let mut copy = String::with_capacity(text.len() + 1);
    while let Some((plain, rest)) = plain_len(text.as_bytes()).map(|at| text.split_at(at)) {
        let mut letters = rest.chars();
        copy.push_str(plain);
        match letters.next() {
            Some(letter) if is_control(letter) => spell(letter, &mut copy),
            letter => copy.extend(letter),
        }
        text = letters.as_str();
    }
    copy + text
}

/// The text with its control characters spelt out.
pub fn printable(text: &str) -> String {
    escaped(text, |letter, to| to.extend(letter.escape_default()))
}

/// The same JSON on one line, with no raw control character. serde_json leaves those beyond U+001F raw.
pub fn json_line(json: &str) -> String {
    escaped(json, |letter, to| match letter {
        // Valid JSON has these only between its tokens.
        '\t' | '\n' | '\r' => {}
        _ => _ = write!(to, "\\u{:04x}", u32::from(letter)),
    })
}
