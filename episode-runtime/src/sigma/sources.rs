//! Which log sources a record belongs to.

use alloc::vec::Vec;

use super::content::Content;
use super::tables::{Source, Tables};
use super::view::{View, unpadded};
use crate::text::like::glob::is_spelt;

/// What the caller has said of the records.
#[derive(Clone, Default)]
pub(super) struct Chosen {
    pub is_windows: bool,
    /// Otherwise `sources` apply to every record.
    goes_by_channel: bool,
    sources: Vec<&'static Source>,
}

#[inline]
pub(super) fn event_id(value: &[u8]) -> Option<u32> {
    let digit = |byte: u8| char::from(byte).to_digit(10);
    let id =
        value.iter().try_fold(0_u32, |id, &byte| id.checked_mul(10)?.checked_add(digit(byte)?));
    id.filter(|_| !value.is_empty())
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

    /// Visits the record as each source that applies sees it.
    #[inline]
    pub fn each<'a>(&self, content: &'a Content, mut visit: impl FnMut(View<'a>)) {
        if !self.goes_by_channel {
            return self
                .sources
                .iter()
                .for_each(|source| visit(View { content, source, is_4688: false }));
        }
        let Tables { windows, sources, .. } = content.tables;
        let Some(((_, of_all), channels)) = windows.channels.split_first() else { return };
        let first = |field| unpadded(content.first(field).unwrap_or_default());
        let (channel, event) = (first(windows.channel), event_id(first(windows.event_id)));
        let own = channels.iter().find(|(name, _)| {
            name.len() == channel.len() && is_spelt(channel, name.as_bytes(), true)
        });
        let has_type =
            |name: &&str| first(windows.event_type).eq_ignore_ascii_case(name.as_bytes());
        for claims in [*of_all, own.map_or(&[], |own| own.1)] {
            for claim in claims {
                if claim.event.is_none_or(|own| Some(own) == event)
                    && !claim.unless_event_type.iter().any(has_type)
                {
                    visit(View {
                        content,
                        source: &sources[usize::from(claim.source)],
                        is_4688: claim.is_4688,
                    });
                }
            }
        }
    }
}
