//! Whether a text fits one pattern. With `folds`, ASCII case is ignored.
//!
//! The macro calls the first four for patterns whose only wildcards are stars at their ends.

use alloc::vec::Vec;

#[inline(always)]
fn same(a: &[u8], b: &[u8], folds: bool) -> bool {
    if folds { a.eq_ignore_ascii_case(b) } else { a == b }
}

/// Whether a text is a spelling of the same length, which is in lower case if it `folds`. Most are
/// short and differ early, so it compares eight bytes at a time with no call.
#[inline(always)]
pub(crate) fn is_spelt(text: &[u8], spelling: &[u8], folds: bool) -> bool {
    const ONES: u64 = u64::MAX / 0xff;
    let is_same = |(text, spelling): (&[u8; 8], &[u8; 8])| {
        let (word, wanted) = (u64::from_le_bytes(*text), u64::from_le_bytes(*spelling));
        // The high bit of each byte that is from `a` on, and that is past `z`.
        let [from_a, past_z] =
            [b'a', b'z' + 1].map(|least| (wanted & (0x7f * ONES)) + u64::from(0x80 - least) * ONES);
        let letters = from_a & !past_z & !wanted & ((u64::from(folds) << 7) * ONES);
        word | letters >> 2 == wanted
    };
    match text.last_chunk().zip(spelling.last_chunk()) {
        Some(last) => {
            is_same(last) && text.as_chunks().0.iter().zip(spelling.as_chunks().0).all(is_same)
        }
        None => text
            .iter()
            .zip(spelling)
            .all(|(&byte, &wanted)| byte == wanted || folds && byte.to_ascii_lowercase() == wanted),
    }
}

#[inline(always)]
pub fn equals(text: &str, whole: &str, folds: bool) -> bool {
    same(text.as_bytes(), whole.as_bytes(), folds)
}

#[inline(always)]
pub fn starts_with(text: &str, prefix: &str, folds: bool) -> bool {
    text.as_bytes().get(..prefix.len()).is_some_and(|start| same(start, prefix.as_bytes(), folds))
}

#[inline(always)]
pub fn ends_with(text: &str, suffix: &str, folds: bool) -> bool {
    let start = text.len().checked_sub(suffix.len());
    start.is_some_and(|start| same(&text.as_bytes()[start..], suffix.as_bytes(), folds))
}

#[inline(always)]
pub fn contains(text: &str, part: &str, folds: bool) -> bool {
    if folds { contains_in_any_case(text.as_bytes(), part.as_bytes()) } else { text.contains(part) }
}

/// Rules out a block of places at a time by the part's two ends, which the compiler vectorises.
#[inline]
pub(crate) fn contains_in_any_case(text: &[u8], part: &[u8]) -> bool {
    const BLOCK: usize = 16;
    const CASE_BIT: u8 = b'a' ^ b'A';
    let (Some(first), Some(last)) = (part.first(), part.last()) else { return true };
    let is_in = |text: &[u8]| text.windows(part.len()).any(|run| run.eq_ignore_ascii_case(part));
    let reach = BLOCK + part.len() - 1;
    let Some(last_block) = text.len().checked_sub(reach) else { return is_in(text) };
    (0..last_block + BLOCK).step_by(BLOCK).any(|start| {
        let block = &text[start.min(last_block)..][..reach];
        let ends = block[..BLOCK].iter().zip(&block[reach - BLOCK..]);
        let may_be_in =
            ends.fold(false, |any, (a, z)| any | (((a ^ first) | (z ^ last)) & !CASE_BIT == 0));
        may_be_in && is_in(block)
    })
}

/// The first byte that a pattern asks for, or `None` for a `?`; and the rest.
#[inline]
fn split_first(pattern: &[u8]) -> Option<(Option<u8>, &[u8])> {
    Some(match pattern {
        [] => return None,
        [b'[', byte @ (b'*' | b'?' | b'['), b']', rest @ ..] => (Some(*byte), rest),
        [b'?', rest @ ..] => (None, rest),
        [byte, rest @ ..] => (Some(*byte), rest),
    })
}

/// Moves a pattern's bytes up to its next star to `spelling`, with `any` for each `?`. Returns
/// whether there was one.
pub(super) fn spell_part(pattern: &mut &[u8], any: u8, spelling: &mut Vec<u8>) -> bool {
    let mut has_any = false;
    loop {
        let plain = pattern.iter().take_while(|byte| !matches!(byte, b'*' | b'?' | b'[')).count();
        spelling.extend_from_slice(pattern.split_off(..plain).unwrap_or_default());
        let Some((byte, rest)) = split_first(pattern).filter(|_| pattern[0] != b'*') else {
            return has_any;
        };
        spelling.push(byte.unwrap_or(any));
        (*pattern, has_any) = (rest, has_any || byte.is_none());
    }
}

/// What stands between the stars of a pattern, and at its ends: bytes, and `None` for each `?`.
/// There is always a first part, and one more after each star.
fn parts(pattern: &str) -> impl Iterator<Item = impl Iterator<Item = Option<u8>> + Clone> {
    let mut unread = Some(pattern.as_bytes());
    core::iter::from_fn(move || {
        let (whole, mut rest) = (unread?, unread?);
        while let Some((_, later)) = split_first(rest).filter(|_| rest[0] != b'*') {
            rest = later;
        }
        unread = rest.get(1..);
        let first = split_first(&whole[..whole.len() - rest.len()]);
        Some(core::iter::successors(first, |&(_, rest)| split_first(rest)).map(|(byte, _)| byte))
    })
}

/// How many characters these bytes and `?`s stand for.
pub(super) fn characters(bytes: impl Iterator<Item = Option<u8>>) -> usize {
    bytes.filter(|byte| !byte.is_some_and(continues)).count()
}

/// The place so many characters before `at`.
#[inline]
pub(super) fn back(text: &[u8], at: usize, characters: usize) -> Option<usize> {
    (0..characters).try_fold(at, |at, _| text[..at].iter().rposition(|&byte| !continues(byte)))
}

/// Whether a byte is inside a character.
#[inline(always)]
fn continues(byte: u8) -> bool {
    matches!(byte, 0x80..0xc0)
}

/// Where these bytes and `?`s end, if they stand at `start`.
#[inline]
pub(super) fn end_of(
    mut bytes: impl Iterator<Item = Option<u8>>,
    text: &[u8],
    start: usize,
    folds: bool,
) -> Option<usize> {
    bytes.try_fold(start, |at, wanted| match (wanted, *text.get(at)?) {
        (None, _) => {
            Some(at + 1 + text[at + 1..].iter().take_while(|&&byte| continues(byte)).count())
        }
        (Some(wanted), found) => same(&[wanted], &[found], folds).then_some(at + 1),
    })
}

/// Any pattern. Its first and last parts are compared with the two ends of the text, and each
/// of the others takes its earliest place, which leaves the most room for the rest.
pub fn fits(text: &str, pattern: &str, folds: bool) -> bool {
    let text = text.as_bytes();
    let rest_fits = || {
        let mut parts = parts(pattern).peekable();
        let mut at = end_of(parts.next()?, text, 0, folds)?;
        while let Some(part) = parts.next() {
            at = if parts.peek().is_some() {
                let mut starts = (at..=text.len())
                    .filter(|&start| text.get(start).is_none_or(|&byte| !continues(byte)));
                starts.find_map(|start| end_of(part.clone(), text, start, folds))?
            } else {
                let start = back(text, text.len(), characters(part.clone()));
                end_of(part, text, start.filter(|&start| start >= at)?, folds)?
            };
        }
        Some(at == text.len())
    };
    rest_fits().unwrap_or(false)
}
