//! What a rule's file says of it.

use core::fmt;

/// What a Sigma rule's file says of it. Text that the file lacks is empty.
///
/// The licence of the public rules asks that an alert names the rule's [author](Self::author).
pub struct Rule(#[doc(hidden)] pub About);

impl Rule {
    /// Its `id`, which is usually a UUID.
    #[must_use]
    pub fn id(&self) -> &'static str {
        self.0.id
    }

    /// Its `title`.
    #[must_use]
    pub fn title(&self) -> &'static str {
        self.0.title
    }

    /// Its `author`.
    #[must_use]
    pub fn author(&self) -> &'static str {
        self.0.author
    }

    /// Its `description`.
    #[must_use]
    pub fn description(&self) -> &'static str {
        self.0.description
    }

    /// Its file, beginning with the path that `rules` gave.
    #[must_use]
    pub fn path(&self) -> &'static str {
        self.0.path
    }

    /// One of `informational`, `low`, `medium`, `high` and `critical`.
    #[must_use]
    pub fn level(&self) -> &'static str {
        self.0.level
    }

    /// One of `experimental`, `test` and `stable`.
    #[must_use]
    pub fn status(&self) -> &'static str {
        self.0.status
    }

    /// Its `tags`.
    #[must_use]
    pub fn tags(&self) -> &'static [&'static str] {
        self.0.tags
    }

    /// Its `references`.
    #[must_use]
    pub fn references(&self) -> &'static [&'static str] {
        self.0.references
    }

    /// Its `falsepositives`.
    #[must_use]
    pub fn false_positives(&self) -> &'static [&'static str] {
        self.0.false_positives
    }

    /// The `product`, `category` and `service` of its log source, in lower case and after any
    /// pipeline. A correlation has none.
    #[must_use]
    pub fn log_source(&self) -> [&'static str; 3] {
        *self.0.log_source
    }

    /// Whether some Windows event gets this rule by its channel and its id. No event gets a rule
    /// for another product, or one whose log source has no known channel.
    #[must_use]
    pub fn gets_windows_events(&self) -> bool {
        self.0.gets_windows_events
    }

    /// The names that it tests, after any pipeline. A correlation gives those of its rules, its
    /// keys and its value. [`Record::get`](crate::Record::get) knows them all, and
    /// [`Record::get_for`](crate::Record::get_for) gives their values as this rule sees them.
    #[must_use]
    pub fn fields(&self) -> &'static [&'static str] {
        self.0.fields
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let About { id, title, level, path, .. } = self.0;
        let mut rule = f.debug_struct("Rule");
        rule.field("id", &id).field("title", &title).field("level", &level).field("path", &path);
        rule.finish_non_exhaustive()
    }
}

type Texts = &'static [&'static str];

#[doc(hidden)]
pub struct About {
    pub id: &'static str,
    pub title: &'static str,
    pub author: &'static str,
    pub description: &'static str,
    pub path: &'static str,
    pub level: &'static str,
    pub status: &'static str,
    pub tags: Texts,
    pub references: Texts,
    pub false_positives: Texts,
    pub fields: Texts,
    pub log_source: &'static [&'static str; 3],
    pub gets_windows_events: bool,
    pub home: Home,
}

/// Where a rule's tables are.
#[doc(hidden)]
pub enum Home {
    Source(u16),
    Correlation(u16),
}
