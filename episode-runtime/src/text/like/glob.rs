//! Whether a text fits one pattern. With `folds`, ASCII case is ignored.
//!
//! The macro calls the first four for patterns whose only wildcards are stars at their ends.

#[inline(always)]
fn same(a: &[u8], b: &[u8], folds: bool) -> bool {
    if folds { a.eq_ignore_ascii_case(b) } else { a == b }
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
fn contains_in_any_case(text: &[u8], part: &[u8]) -> bool {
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

/// What stands between the stars of a pattern, and at its ends: bytes, and `None` for each `?`.
/// There is always a first part, and one more after each star.
pub(super) fn parts(
    pattern: &str,
) -> impl Iterator<Item = impl Iterator<Item = Option<u8>> + Clone> {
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
    bytes.filter(|byte| !matches!(byte, Some(0x80..0xc0))).count()
}

/// The place so many characters before `at`.
#[inline]
pub(super) fn back(text: &str, at: usize, characters: usize) -> Option<usize> {
    (0..characters).try_fold(at, |at, _| Some(text.floor_char_boundary(at.checked_sub(1)?)))
}

/// Where these bytes and `?`s end, if they stand at `start`.
#[inline]
pub(super) fn end_of(
    mut bytes: impl Iterator<Item = Option<u8>>,
    text: &str,
    start: usize,
    folds: bool,
) -> Option<usize> {
    bytes.try_fold(start, |at, wanted| match (wanted, *text.as_bytes().get(at)?) {
        (None, _) => Some(text.ceil_char_boundary(at + 1)),
        (Some(wanted), found) => same(&[wanted], &[found], folds).then_some(at + 1),
    })
}

/// Any pattern. Its first and last parts are compared with the two ends of the text, and each
/// of the others takes its earliest place, which leaves the most room for the rest.
pub fn fits(text: &str, pattern: &str, folds: bool) -> bool {
    let rest_fits = || {
        let mut parts = parts(pattern).peekable();
        let mut at = end_of(parts.next()?, text, 0, folds)?;
        while let Some(part) = parts.next() {
            at = if parts.peek().is_some() {
                let mut starts = (at..=text.len()).filter(|&start| text.is_char_boundary(start));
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
