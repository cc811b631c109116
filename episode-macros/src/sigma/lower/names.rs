//! What Rust and a snapshot call each rule.

use std::collections::{HashMap, HashSet};

use crate::sigma::select::{Rule, Selection};

/// `HackTool - DCSync via LSASS` gives `HackToolDcSyncViaLsass`. Only ASCII is kept, since rustc
/// has lints against much of the rest.
fn upper_camel_case(title: &str) -> String {
    let (letters, mut name) = (title.as_bytes(), String::new());
    for (place, letter) in
        letters.iter().enumerate().filter(|(_, letter)| letter.is_ascii_alphanumeric())
    {
        let (before, after) =
            (place.checked_sub(1).map_or(b' ', |before| letters[before]), letters.get(place + 1));
        let starts_word = before.is_ascii() && !before.is_ascii_alphanumeric() && before != b'\''
            || letter.is_ascii_uppercase()
                && (!before.is_ascii_uppercase() || after.is_some_and(u8::is_ascii_lowercase));
        name.push(char::from(if starts_word || name.is_empty() {
            letter.to_ascii_uppercase()
        } else {
            letter.to_ascii_lowercase()
        }));
    }
    if name.starts_with(char::is_alphabetic) && name != "Self" {
        name
    } else {
        format!("Rule{name}")
    }
}

/// The first of several equal names keeps it, and the others are numbered from 2.
fn numbered(names: Vec<String>) -> Vec<String> {
    let (mut taken, mut last) =
        (HashSet::<String>::from_iter(names.clone()), HashMap::<String, usize>::new());
    let number = |name: String| {
        let last = last.entry(name.clone()).or_default();
        loop {
            *last += 1;
            let numbered = format!("{name}{last}");
            if *last == 1 {
                return name;
            } else if taken.insert(numbered.clone()) {
                return numbered;
            }
        }
    };
    names.into_iter().map(number).collect()
}

pub fn variant_names(selection: &Selection<'_>) -> Vec<String> {
    numbered(selection.rules.values().map(|rule| upper_camel_case(&rule.about.title)).collect())
}

pub fn identities(selection: &Selection<'_>) -> Vec<String> {
    let identity = |Rule { about, .. }: &Rule<'_>| {
        [&about.id, &about.name]
            .into_iter()
            .find(|text| !text.is_empty())
            .unwrap_or(&about.title)
            .clone()
    };
    let mut counts = HashMap::<String, usize>::new();
    selection.rules.values().for_each(|rule| *counts.entry(identity(rule)).or_default() += 1);
    let told_apart = |rule| {
        if counts[&identity(rule)] > 1 {
            format!("{} in {}", identity(rule), rule.file.short_path)
        } else {
            identity(rule)
        }
    };
    numbered(selection.rules.values().map(told_apart).collect())
}
