//! Which log sources a record belongs to.

use alloc::vec::Vec;

use super::record::Content;
use super::tables::{Source, Tables};

/// What the caller has said of the records.
#[derive(Clone, Default)]
pub(super) struct Chosen {
    pub is_windows: bool,
    /// Otherwise `sources` apply to every record.
    goes_by_channel: bool,
    sources: Vec<&'static Source>,
}

impl Chosen {
    /// Takes a product, a category and a service. Returns whether any rule can apply.
    pub fn choose(&mut self, tables: &'static Tables, name: Option<[&str; 3]>) -> bool {
        let applies = |source: &&Source| {
            let mut parts = source.name.iter().zip(name.iter().flatten());
            parts.all(|(asked, given)| asked.is_empty() || asked.eq_ignore_ascii_case(given))
        };
        self.is_windows = name.is_none_or(|[product, ..]| product.eq_ignore_ascii_case("windows"));
        self.goes_by_channel = self.is_windows && matches!(name, Some([_, "", ""]));
        self.sources.clear();
        if self.goes_by_channel {
            return tables.windows.channels.iter().any(|(_, claims)| !claims.is_empty());
        }
        self.sources.extend(tables.sources.iter().filter(applies));
        !self.sources.is_empty()
    }
}

/// Visits each source that applies, and says whether Security 4688 stands in for Sysmon.
#[inline]
pub(super) fn each(content: &Content, mut visit: impl FnMut(&'static Source, bool)) {
    let (Tables { windows, sources, .. }, chosen) = (content.tables, &content.chosen);
    if !chosen.goes_by_channel {
        return chosen.sources.iter().for_each(|source| visit(source, false));
    }
    let Some(((_, of_all), channels)) = windows.channels.split_first() else { return };
    let channel = content.first(windows.channel).unwrap_or_default();
    let own = channels.iter().find(|(name, _)| name.eq_ignore_ascii_case(channel));
    let event = content.first(windows.event_id).and_then(|id| id.parse().ok());
    let has_type = |name: &&str| {
        content.first(windows.event_type).is_some_and(|own| own.eq_ignore_ascii_case(name))
    };
    for claim in of_all.iter().chain(own.iter().flat_map(|&&(_, claims)| claims)) {
        if (claim.events.is_empty() || event.is_some_and(|event| claim.events.contains(&event)))
            && !claim.unless_event_type.iter().any(has_type)
        {
            visit(&sources[usize::from(claim.source)], claim.is_4688);
        }
    }
}
