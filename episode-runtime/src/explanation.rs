use core::fmt;

/// What the macro built for an enum, ready to print. Made by
/// [`Episodes::explain`](crate::Episodes::explain).
///
/// The text is for people, and its form may change.
#[derive(Clone, Copy)]
pub struct Explanation {
    text: &'static str,
    state_bytes: usize,
}

impl Explanation {
    pub(crate) fn new(text: &'static str, state_bytes: usize) -> Self {
        Self { text, state_bytes }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.state_bytes == 1 { "" } else { "s" };
        write!(f, "{}\nstate = {} byte{plural}", self.text, self.state_bytes)
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
