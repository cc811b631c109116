use core::fmt;

/// What the macro built for an enum, ready to print. Made by
/// [`Episodes::explain`](crate::Episodes::explain).
///
/// The text is for people, and its form may change.
#[derive(Clone, Copy)]
pub struct Explanation {
    text: &'static str,
    chart: &'static str,
    /// Those of a monitor, if the rules can run in one.
    state_bytes: Option<usize>,
}

impl Explanation {
    pub(crate) fn new(text: &'static str, chart: &'static str, state_bytes: Option<usize>) -> Self {
        Self { text, chart, state_bytes }
    }

    /// A [Mermaid](https://mermaid.js.org) flowchart of the rules: each step as it is written, with
    /// its limits and its key, and the variants that end there. Rules that begin alike share those steps.
    ///
    /// ```
    /// # use episode_runtime::Episodes;
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(event = u8, within = 60)]
    /// enum Rule {
    ///     #[episode(1, 2 within 5)]
    ///     Quick,
    /// }
    ///
    /// let chart = Rule::explain().mermaid().to_string();
    /// assert!(chart.starts_with("flowchart") && chart.contains("within 5"));
    /// ```
    #[must_use]
    pub fn mermaid(self) -> impl fmt::Display + Copy {
        self.chart
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text)?;
        let plural = if self.state_bytes == Some(1) { "" } else { "s" };
        self.state_bytes.map_or(Ok(()), |bytes| write!(f, "\nstate = {bytes} byte{plural}"))
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
