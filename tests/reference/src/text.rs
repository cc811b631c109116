//! `like` and `ilike`, by trying every way to fill the wildcards.

fn fits(text: &[char], pattern: &[char], folds: bool) -> bool {
    let (wanted, rest) = match pattern {
        [] => return text.is_empty(),
        ['[', escaped @ ('*' | '?' | '['), ']', rest @ ..] => (Some(escaped), rest),
        ['*', rest @ ..] => return (0..=text.len()).any(|taken| fits(&text[taken..], rest, folds)),
        ['?', rest @ ..] => (None, rest),
        [literal, rest @ ..] => (Some(literal), rest),
    };
    text.split_first().is_some_and(|(first, later)| {
        wanted.is_none_or(|letter| letter == first || folds && letter.eq_ignore_ascii_case(first))
            && fits(later, rest, folds)
    })
}

pub fn like(subject: Option<&str>, patterns: &[&str], folds: bool) -> bool {
    let letters = |text: &str| text.chars().collect::<Vec<_>>();
    subject.is_some_and(|text| {
        patterns.iter().any(|pattern| fits(&letters(text), &letters(pattern), folds))
    })
}
