//! Which log sources a record belongs to.

use alloc::vec::Vec;

use super::content::{Content, as_text};
use super::tables::{Source, Tables};
use super::view::{View, unpadded};
use crate::text::like::glob::is_spelt;

const LINUX_SYSMON: &[u8] = b"Linux-Sysmon/Operational";

/// What the caller has said of the records.
#[derive(Clone, Default)]
pub(super) struct Chosen {
    pub is_windows: bool,
    /// Otherwise `sources` apply to every record that does not say what it is.
    goes_by_channel: bool,
    sources: Vec<&'static Source>,
    /// Those that Sysmon for Linux may get, each with its event ids, or `None` for all.
    of_linux_sysmon: Vec<(&'static Source, Option<&'static [u32]>)>,
    /// Those that a Zeek record may get, if it names their service or they ask for none.
    of_zeek: Vec<&'static Source>,
    /// Otherwise a record is Zeek's only if some rule is for the service that it names.
    is_zeek: bool,
}

fn allows(asked: &str, given: &str) -> bool {
    asked.is_empty() || asked.eq_ignore_ascii_case(given)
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
            source.name.iter().zip(name.iter().flatten()).all(|(asked, given)| allows(asked, given))
        };
        let [product, category, service] = name.unwrap_or_default();
        let linux_events = |source: &'static Source| {
            let [asked_product, asked, asked_service] = source.name;
            let wanted = if category.is_empty() { asked } else { category };
            let events =
                tables.linux_sysmon.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
            let applies = allows(asked_product, "linux")
                && allows(asked, wanted)
                && allows(asked_service, "sysmon");
            (applies && (wanted.is_empty() || events.is_some()))
                .then_some((source, events.map(|&(_, events)| events)))
        };
        self.of_linux_sysmon = tables.sources.iter().filter_map(linux_events).collect();
        let may_be_zeek = |source: &&Source| {
            allows(source.name[0], "zeek") && (name.is_none() || allows(source.name[1], category))
        };
        self.of_zeek = tables.sources.iter().filter(may_be_zeek).collect();
        self.is_zeek = product.eq_ignore_ascii_case("zeek")
            || name.is_none() && self.of_zeek.len() == tables.sources.len();
        self.is_windows = name.is_none_or(|[product, ..]| product.eq_ignore_ascii_case("windows"));
        self.goes_by_channel = self.is_windows && matches!(name, Some([_, "", ""]));
        self.sources.clear();
        if self.goes_by_channel {
            return tables.windows.channels.iter().any(|(_, claims)| !claims.is_empty());
        }
        self.sources.extend(tables.sources.iter().filter(applies));
        let is_linux = product.eq_ignore_ascii_case("linux") && !tables.linux_sysmon.is_empty();
        !self.sources.is_empty()
            || service.is_empty()
                && (is_linux && !self.of_linux_sysmon.is_empty()
                    || self.is_zeek && !self.of_zeek.is_empty())
    }

    /// The service that a record names, if it is Zeek's.
    #[inline]
    fn zeek_service<'a>(&self, content: &'a Content) -> Option<&'a str> {
        let service =
            as_text(content.tables.zeek_service.iter().find_map(|&field| content.first(field))?);
        let is_known = || {
            self.of_zeek.iter().any(|source| {
                source.name[0] == "zeek" && source.name[2].eq_ignore_ascii_case(service)
            })
        };
        (!service.is_empty() && (self.is_zeek || is_known())).then_some(service)
    }

    /// Visits the record as each source that applies sees it.
    #[inline]
    pub fn each<'a>(&self, content: &'a Content, mut visit: impl FnMut(View<'a>)) {
        let Tables { windows, sources, linux_sysmon, .. } = content.tables;
        let first = |field| unpadded(content.first(field).unwrap_or_default());
        let (channel, event) = (first(windows.channel), event_id(first(windows.event_id)));
        let mut visit_source = |source| visit(View { content, source, is_4688: false });
        if !linux_sysmon.is_empty() && channel.eq_ignore_ascii_case(LINUX_SYSMON) {
            let has_event = |events: &[u32]| event.is_some_and(|event| events.contains(&event));
            let applying =
                self.of_linux_sysmon.iter().filter(|(_, events)| events.is_none_or(has_event));
            return applying.for_each(|&(source, _)| visit_source(source));
        } else if let Some(service) = self.zeek_service(content) {
            return self
                .of_zeek
                .iter()
                .copied()
                .filter(|source| allows(source.name[2], service))
                .for_each(visit_source);
        } else if !self.goes_by_channel {
            return self.sources.iter().copied().for_each(visit_source);
        }
        let Some(((_, of_all), channels)) = windows.channels.split_first() else { return };
        let of_channel = channels.iter().find(|(name, _)| {
            name.len() == channel.len() && is_spelt(channel, name.as_bytes(), true)
        });
        let has_type =
            |name: &&str| first(windows.event_type).eq_ignore_ascii_case(name.as_bytes());
        for claims in [*of_all, of_channel.map_or(&[], |&(_, listed)| listed)] {
            for claim in claims {
                if claim.event.is_none_or(|claimed| Some(claimed) == event)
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
