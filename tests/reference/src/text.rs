//! `like` and `ilike`, by trying every way to fill the wildcards.

fn fits(text: &[char], pattern: &[char], folds: bool) -> bool {
    let (own, rest) = match pattern {
        [] => return text.is_empty(),
        ['[', own @ ('*' | '?' | '['), ']', rest @ ..] => (Some(own), rest),
        ['*', rest @ ..] => return (0..=text.len()).any(|taken| fits(&text[taken..], rest, folds)),
        ['?', rest @ ..] => (None, rest),
        [own, rest @ ..] => (Some(own), rest),
    };
    text.split_first().is_some_and(|(first, later)| {
        own.is_none_or(|own| own == first || folds && own.eq_ignore_ascii_case(first))
            && fits(later, rest, folds)
    })
}

pub fn like(subject: Option<&str>, patterns: &[&str], folds: bool) -> bool {
    let letters = |text: &str| text.chars().collect::<Vec<_>>();
    subject.is_some_and(|text| {
        patterns.iter().any(|pattern| fits(&letters(text), &letters(pattern), folds))
    })
}
