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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Piece {
    AnyRun,
    AnyCharacter,
    Byte(u8),
}

/// The first piece of a pattern, and the rest.
#[inline]
pub(super) fn split_piece(pattern: &[u8]) -> Option<(Piece, &[u8])> {
    Some(match pattern {
        [] => return None,
        [b'[', byte @ (b'*' | b'?' | b'['), b']', rest @ ..] => (Piece::Byte(*byte), rest),
        [b'*', rest @ ..] => (Piece::AnyRun, rest),
        [b'?', rest @ ..] => (Piece::AnyCharacter, rest),
        [byte, rest @ ..] => (Piece::Byte(*byte), rest),
    })
}

/// Any pattern. Only the latest star ever takes more text, since it can take whatever an
/// earlier one could. So the time is at most the text's length times the pattern's.
pub fn fits(text: &str, pattern: &str, folds: bool) -> bool {
    let after_character = |at: usize| text.ceil_char_boundary(at + 1);
    let (mut at, mut rest, mut latest_star) = (0, pattern.as_bytes(), None);
    loop {
        (at, rest) = match (split_piece(rest), text.as_bytes().get(at)) {
            (None, None) | (Some((Piece::AnyRun, [])), _) => return true,
            (Some((Piece::AnyRun, rest)), _) => *latest_star.insert((at, rest)),
            (Some(_), None) => return false,
            (Some((Piece::AnyCharacter, rest)), _) => (after_character(at), rest),
            (Some((Piece::Byte(own), rest)), Some(&byte)) if same(&[own], &[byte], folds) => {
                (at + 1, rest)
            }
            _ => match latest_star {
                Some((taken, rest)) => *latest_star.insert((after_character(taken), rest)),
                None => return false,
            },
        };
    }
}
