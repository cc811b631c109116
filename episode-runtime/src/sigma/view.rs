//! A record as one source's rules see it.

use super::content::Content;
use super::names::Section;
use super::tables::{ANY_FIELD, PAYLOAD_FIELD, Source};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub content: &'a Content,
    pub source: &'static Source,
    /// Whether Security 4688 stands in for Sysmon.
    pub is_4688: bool,
}

/// Windows pads some values.
#[inline(always)]
pub(super) fn unpadded(mut value: &[u8]) -> &[u8] {
    while let [rest @ .., b' ' | b'\t' | b'\r' | b'\n'] = value {
        value = rest;
    }
    value
}

impl<'a> View<'a> {
    #[inline(always)]
    fn renamed(self, field: u16) -> u16 {
        let renamed = if self.is_4688 { self.content.tables.windows.renamed_in_4688 } else { &[] };
        renamed.iter().find(|&&(from, _)| from == field).map_or(field, |&(_, to)| to)
    }

    #[inline(always)]
    pub fn exists(self, field: u16) -> bool {
        self.content.exists(self.renamed(field))
            || field == PAYLOAD_FIELD && self.values(field, true).next().is_some()
    }

    /// Unless `is_cased`, any capitals that they have are ASCII.
    #[inline(always)]
    pub fn values(self, field: u16, is_cased: bool) -> impl Iterator<Item = &'a [u8]> + Clone {
        let content = self.content;
        let all = 0..if matches!(field, ANY_FIELD | PAYLOAD_FIELD) { content.count() } else { 0 };
        let is_nested = || {
            all.clone().any(|number| {
                matches!(content.section(number), Section::Payload | Section::NestedHeader)
            })
        };
        let payload = (field == PAYLOAD_FIELD)
            .then(|| if is_nested() { Section::Payload } else { Section::Flat });
        let all =
            all.filter(move |&number| payload.is_none_or(|own| own == content.section(number)));
        let numbers = content.values_of(self.renamed(field)).chain(all);
        numbers.map(
            move |number| if is_cased { content.value(number) } else { content.folded(number) },
        )
    }

    /// What a test sees of a value beside the value itself. It is the same, unless that is padded.
    #[inline(always)]
    pub fn shorter(self, value: &[u8]) -> &[u8] {
        if self.source.is_windows { unpadded(value) } else { value }
    }

    /// Whether a test holds for any value, as it is or without its padding.
    #[inline(always)]
    pub fn any(self, field: u16, is_cased: bool, mut holds: impl FnMut(&'a [u8]) -> bool) -> bool {
        self.values(field, is_cased).any(|value| {
            let shorter = self.shorter(value);
            holds(value) || shorter.len() < value.len() && holds(shorter)
        })
    }
}
