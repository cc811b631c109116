//! Makes a line fit to read, and fit to print.

/// The text, without what a terminal or an editor may have added to it.
pub fn clean(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.split("\x1b[");
    let mut clean = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        // Colours only: other sequences could swallow the " from " after a user name.
        match part
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
            .strip_prefix(['m', 'K'])
        {
            Some(rest) => clean += rest,
            None => clean.extend(["\x1b[", part]),
        }
    }
    clean.retain(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}'));
    // A crash can leave a run of NULs before the next line.
    let clean = clean.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    clean.replace(|c: char| c.is_whitespace() && !matches!(c, '\r' | '\n'), " ")
}

/// Safe to print: a user name can hold anything.
pub fn escaped(text: &str) -> String {
    let escape =
        |c: char| if "'\"\\".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
    text.chars().map(escape).collect()
}
