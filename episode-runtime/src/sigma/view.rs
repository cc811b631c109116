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

/// Some logs pad their values.
#[inline(always)]
pub(super) fn unpadded(mut value: &[u8]) -> &[u8] {
    while let [rest @ .., b' ' | b'\t' | b'\r' | b'\n'] = value {
        value = rest;
    }
    value
}

impl<'a> View<'a> {
    /// The field of the record that a rule's field means.
    #[inline(always)]
    pub fn renamed(self, field: u16) -> u16 {
        if !self.source.is_windows && !self.content.exists(field) {
            return self.stand_in(field).unwrap_or(field);
        }
        let renamed = if self.is_4688 { self.content.tables.windows.renamed_in_4688 } else { &[] };
        renamed.iter().find(|&&(from, _)| from == field).map_or(field, |&(_, to)| to)
    }

    fn stand_in(self, field: u16) -> Option<u16> {
        let stand_ins = self.source.stand_ins;
        let place = stand_ins.binary_search_by_key(&field, |&(usual, _)| usual).ok()?;
        stand_ins[place].1.iter().copied().find(|&other| self.content.exists(other))
    }

    #[inline(always)]
    fn is_successful_status(self, field: u16) -> bool {
        let [status, result] = self.source.sign_in;
        field == status && self.content.first(self.renamed(result)) == Some(b"0")
    }

    #[inline(always)]
    pub fn exists(self, field: u16) -> bool {
        self.content.exists(self.renamed(field))
            || self.is_successful_status(field)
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
        let all = all.filter(move |&number| {
            payload.is_none_or(|section| section == content.section(number))
        });
        let numbers = content.values_of(self.renamed(field)).chain(all);
        let values =
            numbers.map(
                move |number| if is_cased { content.value(number) } else { content.folded(number) },
            );
        values.chain(self.is_successful_status(field).then_some(&b"Success"[..]))
    }

    /// Whether a test holds for any value, as it is or without its padding.
    #[inline(always)]
    pub fn any(self, field: u16, is_cased: bool, mut holds: impl FnMut(&'a [u8]) -> bool) -> bool {
        self.values(field, is_cased).any(|value| {
            let shorter = unpadded(value);
            holds(value) || shorter.len() < value.len() && holds(shorter)
        })
    }
}
