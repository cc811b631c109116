//! A record as one source's rules see it, and the questions that are not about patterns.

use core::cmp::Ordering;
use core::net::IpAddr;

use regex_automata::meta::{Config, Regex};

use super::folded::Folded;
use super::record::Content;
use super::tables::{ANY_FIELD, Question};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub content: &'a Content,
    pub folded: &'a Folded,
    /// Whether Security 4688 stands in for Sysmon.
    pub is_4688: bool,
}

impl<'a> View<'a> {
    #[inline]
    fn renamed(self, field: u16) -> u16 {
        let renamed = if self.is_4688 { self.content.tables.windows.renamed_in_4688 } else { &[] };
        renamed.iter().find(|&&(from, _)| from == field).map_or(field, |&(_, to)| to)
    }

    #[inline]
    pub fn values(self, field: u16, is_cased: bool) -> impl Iterator<Item = &'a str> + Clone {
        let all = 0..if field == ANY_FIELD { self.content.values.len() } else { 0 };
        let numbers = self.content.values_of(self.renamed(field)).chain(all);
        // To 4688, an empty value is as unknown as none.
        let texts = numbers.map(move |number| {
            if is_cased { self.content.value(number) } else { self.folded.value(number) }
        });
        texts.filter(move |text| !self.is_4688 || !text.is_empty())
    }

    /// Visits texts that have the field's values in them, and perhaps more.
    #[inline]
    pub fn each_stretch(self, field: u16, is_cased: bool, mut visit: impl FnMut(&[u8])) {
        match (field, is_cased) {
            (ANY_FIELD, true) => visit(self.content.text.as_bytes()),
            (ANY_FIELD, false) => visit(self.folded.text.as_bytes()),
            (_, true) => self.values(field, true).for_each(|text| visit(text.as_bytes())),
            _ => self
                .content
                .values_of(self.renamed(field))
                .for_each(|number| visit(self.folded.padded(number))),
        }
    }

    /// Whether a check on `field` that came out as `holds` can be trusted.
    #[inline]
    pub fn is_known(self, field: u16, question: &Question, holds: bool) -> bool {
        let has_value = |field| self.values(field, true).next().is_some();
        match *question {
            _ if !self.is_4688 => true,
            _ if field == ANY_FIELD => holds,
            Question::SameAs(other, ..) => has_value(field) && has_value(other),
            _ => has_value(field),
        }
    }

    /// For any question but `Text`.
    pub fn holds(self, field: u16, question: &Question) -> bool {
        let mut values = self.values(field, true);
        match *question {
            Question::Text(..) => false,
            Question::Affixes(is_cased, affixes) => self
                .values(field, is_cased)
                .any(|value| affixes.iter().any(|&(text, open_ends)| has(value, text, open_ends))),
            Question::Exists => self.content.exists(self.renamed(field)),
            Question::HasValue => values.next().is_some(),
            Question::Regex(pattern, built) => {
                // The macro has built it within a limit.
                let build = || {
                    Regex::builder()
                        .configure(Config::new().nfa_size_limit(None))
                        .build(pattern)
                        .ok()
                };
                values.any(|value| {
                    built
                        .regex
                        .get_or_init(build)
                        .as_ref()
                        .is_some_and(|regex| regex.is_match(value))
                })
            }
            Question::Networks(networks) => values.any(|value| is_in(networks, value)),
            Question::Compare(bound, passes) => values
                .filter_map(|value| compare(value, bound))
                .any(|order| passes[(order as i8 + 1) as usize]),
            Question::SameAs(other, is_cased, open_ends) => self
                .values(field, is_cased)
                .any(|own| self.values(other, is_cased).any(|other| has(own, other, open_ends))),
        }
    }
}

#[inline]
fn has(value: &str, text: &str, open_ends: [bool; 2]) -> bool {
    match open_ends {
        [false, false] => value == text,
        [false, true] => value.starts_with(text),
        [true, false] => value.ends_with(text),
        [true, true] => value.contains(text),
    }
}

fn is_in(networks: &[(bool, u128, u128)], text: &str) -> bool {
    // An IPv6 address may name its interface, as in `fe80::1%4`.
    let text = text
        .split_once('%')
        .map(|(address, _)| address)
        .filter(|own| own.contains(':'))
        .unwrap_or(text);
    let Ok(address) = text.parse::<IpAddr>() else { return false };
    [address, address.to_canonical()].into_iter().any(|address| {
        let bits = match address {
            IpAddr::V4(address) => address.to_bits().into(),
            IpAddr::V6(address) => address.to_bits(),
        };
        networks.iter().any(|&(is_v4, first, last)| {
            is_v4 == address.is_ipv4() && (first..=last).contains(&bits)
        })
    })
}

/// Whole numbers are compared as such, since a float would round the large ones.
fn compare(value: &str, bound: &str) -> Option<Ordering> {
    if let (Ok(value), Ok(bound)) = (value.parse::<i128>(), bound.parse()) {
        return Some(value.cmp(&bound));
    }
    value.parse::<f64>().ok().filter(|value| value.is_finite())?.partial_cmp(&bound.parse().ok()?)
}
