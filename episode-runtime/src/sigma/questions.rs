//! The questions that no scan answers.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::net::IpAddr;

use daachorse::DoubleArrayAhoCorasick;
use regex_automata::meta::{Config, Regex};
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::syntax;

use super::content::as_text;
use super::tables::{Expression, Question};
use super::view::View;

impl Question {
    /// For any question but `Text`.
    #[inline]
    pub(super) fn holds(&self, view: View<'_>, field: u16) -> bool {
        match *self {
            Self::Exists => view.exists(field),
            Self::IsEmpty if view.values(field, true).next().is_none() => true,
            Self::SameAs(other, is_cased, open_ends) => {
                refers(view, [field, other], is_cased, open_ends)
            }
            _ => view.any(field, true, |value| self.holds_for(value)),
        }
    }

    /// For the questions that one value answers.
    #[inline]
    pub(super) fn holds_for(&self, value: &[u8]) -> bool {
        match *self {
            Self::Text(..) | Self::SameAs(..) => false,
            Self::Exists | Self::HasValue => true,
            Self::IsEmpty => value.is_empty(),
            Self::Regex(pattern, built) => built.is_match(pattern, value),
            Self::Networks(networks) => is_in(networks, as_text(value)),
            Self::Compare(bound, passes) => compare(as_text(value), bound)
                .is_some_and(|order| passes[(order as i8 + 1) as usize]),
        }
    }
}

impl Expression {
    /// Classes such as `\w` take a hundred times as long to build for all of Unicode, and few values need that.
    fn is_match(&self, pattern: &str, value: &[u8]) -> bool {
        let build = |is_unicode| {
            // The macro has held it to a limit.
            let config = Config::new()
                .nfa_size_limit(None)
                .which_captures(WhichCaptures::Implicit)
                .utf8_empty(is_unicode);
            let syntax = syntax::Config::new().unicode(is_unicode).utf8(is_unicode);
            Regex::builder().configure(config).syntax(syntax).build(pattern).ok()
        };
        // An escape may stand for a character beyond ASCII.
        let is_plain = || {
            pattern.is_ascii()
                && !["\\x", "\\u", "\\U"].iter().any(|escape| pattern.contains(escape))
        };
        let for_ascii = value
            .is_ascii()
            .then(|| self.for_ascii.get_or_init(|| is_plain().then(|| build(false))?));
        let regex = for_ascii
            .and_then(Option::as_ref)
            .or_else(|| self.for_any.get_or_init(|| build(true)).as_ref());
        regex.is_some_and(|regex| regex.is_match(value))
    }
}

/// `fieldref`: whether a value of the first field has one of the second. Two long lists take time
/// that is about linear.
fn refers(view: View<'_>, fields: [u16; 2], is_cased: bool, open_ends: [bool; 2]) -> bool {
    let [mut ours, mut others] = fields.map(|field| view.values(field, is_cased));
    let is_padded = |value: &[u8]| super::view::unpadded(value).len() < value.len();
    match [ours.next(), others.next(), ours.next().or(others.next())] {
        [None, ..] | [_, None, _] => return false,
        [Some(value), Some(other), None]
            if open_ends == [false; 2] && !is_padded(value) && !is_padded(other) =>
        {
            return if is_cased { value == other } else { value.eq_ignore_ascii_case(other) };
        }
        _ => {}
    }
    let [sorted, mut others] = fields.map(|field| {
        let mut values = Vec::new();
        view.any(field, is_cased, |value| {
            let mut value = if is_cased { value.to_vec() } else { value.to_ascii_lowercase() };
            // An end is then a beginning.
            if open_ends == [true, false] {
                value.reverse();
            }
            values.push(value);
            false
        });
        values
    });
    others.sort_unstable();
    if open_ends == [false; 2] {
        return sorted.iter().any(|value| others.binary_search(value).is_ok());
    }
    // Once no value begins another, just the last that is not above a text can begin it.
    others.dedup_by(|later, earlier| later.starts_with(earlier));
    if open_ends != [true; 2] {
        let begun_by =
            |value: &Vec<u8>| others[..others.partition_point(|other| other <= value)].last();
        return sorted
            .iter()
            .any(|value| begun_by(value).is_some_and(|other| value.starts_with(other)));
    }
    let is_many = sorted.len() > 2 && others.len() > 2 || others.len() > 64;
    match is_many.then(|| DoubleArrayAhoCorasick::<u32>::new(&others).ok()).flatten() {
        Some(all) => sorted.iter().any(|value| all.find_iter(value).next().is_some()),
        None => sorted
            .iter()
            .any(|value| others.iter().any(|other| as_text(value).contains(as_text(other)))),
    }
}

fn is_in(networks: &[(bool, u128, u128)], text: &str) -> bool {
    // An IPv6 address may name its interface, as in `fe80::1%4`.
    let text = text
        .split_once('%')
        .map(|(address, _)| address)
        .filter(|address| address.contains(':'))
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
