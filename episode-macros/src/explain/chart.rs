//! The trie as a Mermaid flowchart.

use std::fmt::Write;

use super::phrases::Phrases;
use crate::model::{Model, Wording};

/// A box for each step, an arrow for each gap, and a rounded box for each variant.
pub fn chart(model: &Model, wording: &Wording) -> String {
    let (phrases, mut chart) = (Phrases { model, wording }, String::from("flowchart TD\n"));
    for (node, trie_node) in model.trie.nodes.iter().enumerate() {
        let absence = phrases.barred_before(node).filter(|_| trie_node.parent.is_none());
        let lines = [absence, Some(phrases.step(node)), phrases.condition(node), phrases.key(node)];
        _ = writeln!(
            chart,
            "    n{node}[\"{}\"]",
            label(phrases.measures(node).map(Some).chain(lines))
        );
        let gap = label([phrases.remembered(node), phrases.barred_before(node), phrases.gap(node)]);
        _ = match trie_node.parent {
            Some(parent) if gap.is_empty() => writeln!(chart, "    n{parent} --> n{node}"),
            Some(parent) => writeln!(chart, "    n{parent} -->|\"{gap}\"| n{node}"),
            None => Ok(()),
        };
    }
    // Sigma's detections have no steps, so each is a box by itself.
    for (variant, detection) in model.variants.iter().enumerate() {
        if model.targets[variant].episodes.is_empty() {
            _ = writeln!(chart, "    v{variant}([\"{}\"])", label([Some(detection.name.clone())]));
        }
    }
    for variant in phrases.variants() {
        let (rule, target) = (&model.variants[variant], &model.targets[variant]);
        let lines = [rule.name.clone(), phrases.window(rule.max_span)]
            .into_iter()
            .chain(phrases.ending(variant));
        _ = writeln!(chart, "    v{variant}([\"{}\"])", label(lines.map(Some)));
        for member in &target.members {
            _ = writeln!(chart, "    v{member} -.-> v{variant}");
        }
        for &episode in target.episodes.iter().filter(|_| target.members.is_empty()) {
            _ = writeln!(chart, "    n{} ==> v{variant}", model.trie.ends[episode]);
        }
    }
    chart
}

/// Mermaid finds Markdown, HTML, formulas, icons and some of its own keywords even inside quotes. So a
/// character goes as its number, unless it is known to be safe where it stands.
fn label(lines: impl IntoIterator<Item = Option<String>>) -> String {
    let (lines, mut label) = (Vec::from_iter(lines.into_iter().flatten()), String::new());
    let has_keyword =
        lines.iter().any(|line| ["style", "classDef"].iter().any(|keyword| line.contains(keyword)));
    for line in lines {
        label.push_str(if label.is_empty() { "" } else { "<br>" });
        for (at, letter) in line.char_indices() {
            let (before, after) = (&line[..at], &line[at + letter.len_utf8()..]);
            let is_word = |character: char| character.is_ascii_alphanumeric();
            let is_plain = match letter {
                ' ' => !before.ends_with("direction") && !before.ends_with(' '),
                // Each of the next four could make a list, a quote or a link.
                '.' | ')' => {
                    !before.bytes().all(|byte| byte.is_ascii_digit()) && !before.ends_with("www")
                }
                '>' => !before.is_empty(),
                ':' => !has_keyword && !after.starts_with('/'),
                ']' => !after.starts_with(['(', ':']),
                '_' => before.ends_with(is_word) && after.starts_with(is_word),
                _ => is_word(letter) || ",;([{}=!?/".contains(letter),
            };
            _ = if is_plain {
                label.write_char(letter)
            } else {
                write!(label, "#{};", u32::from(letter))
            };
        }
    }
    label
}
