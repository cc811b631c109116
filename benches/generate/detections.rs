//! Sets of rules on text, with keys and with tallies, and events for them.

use std::ops::Range;

use fastrand::Rng;

use crate::conditions::Condition;
use crate::fields::{FIELDS, Vocabulary};

pub fn files(seed: u64) -> Vec<(String, String)> {
    let random = &mut Rng::with_seed(seed);
    let words = &Vocabulary::draw(random);
    let events = (0..2048).map(|_| words.event(random) + "\n").collect();
    let [like, baselines] = text(words, random);
    let files = [
        ("processes.tsv", events),
        ("like.rs", like),
        ("baselines.rs", baselines),
        ("literals.rs", literals(random)),
        ("routes.rs", routes(words, random)),
        ("correlations.rs", correlations(words, random)),
    ];
    files.map(|(name, text)| (name.into(), text)).into()
}

fn declare(name: &str, options: &str, episodes: impl IntoIterator<Item = String>) -> String {
    let variant = |(index, episode)| format!("    #[episode({episode})]\n    V{index},\n");
    let variants: String = episodes.into_iter().enumerate().map(variant).collect();
    format!(
        "#[derive(episode_runtime::Episodes, Clone, Copy)]\n#[episodes({options})]\npub enum {name} {{\n{variants}}}\n"
    )
}

fn sigma(name: &str, documents: impl Iterator<Item = String>) -> String {
    format!(
        "#[cfg(feature = \"rivals\")]\nimpl crate::sigma::Sigma for {name} {{\n    const YAML: &str = {:?};\n}}\n",
        String::from_iter(documents)
    )
}

/// The sets with `ilike`, and the same for the other contenders.
fn text(words: &Vocabulary, random: &mut Rng) -> [String; 2] {
    let all = Vec::from_iter((0..1000).map(|_| Condition::draw(words, random)));
    let [mut like, mut baselines] = [String::new(), String::new()];
    for size in [10, 100, 1000] {
        let (rules, options) = (&all[..size], "event = Process<'_>, within = 1");
        let steps = |spell: fn(&Condition) -> String| {
            rules.iter().map(move |rule| format!("e if {}", spell(rule)))
        };
        let documents =
            rules.iter().enumerate().map(|(index, rule)| rule.sigma(&format!("r{index}")));
        like += &declare(&format!("Like{size}"), options, steps(Condition::ilike));
        baselines += &declare(&format!("Plain{size}"), options, steps(Condition::plain));
        baselines += &sigma(&format!("Like{size}"), documents);
    }
    [like, baselines]
}

fn literals(random: &mut Rng) -> String {
    let names =
        Vec::from_iter((0..1200).map(|_| FIELDS[1].new_word(random)[1..].to_owned() + ".exe"));
    let rules = names[..600].chunks(2).enumerate().map(|(rule, pair)| {
        format!("Named {{ kind: {}, name: {:?} | {:?} }}", rule % 4, pair[0], pair[1])
    });
    let alike = |name, [first, second]: [&str; 2]| {
        let rules = (0..300).map(|rule| format!("e if e.line ilike \"*{first}*{second}{rule}*\""));
        declare(name, "event = Process<'_>, within = 1", rules)
    };
    declare("Literals", "event = Named<'_>, within = 1", rules)
        + &alike("SharedLiteral", ["powershell", "-x"])
        + &alike("OwnLiterals", ["bash", "+y"])
        + &format!(
            "/// The rules name the first half, two each.\npub static NAMES: [&str; 1200] = {names:?};\n"
        )
}

/// A program, with one of three words on its line. About one event in 200 matches if the words
/// are `used`, and otherwise none.
fn launch(program: usize, are_used: bool, words: &Vocabulary, random: &mut Rng) -> Condition {
    let mut word = |field, is_used| match is_used {
        true => words.word(field, random).to_owned(),
        false => FIELDS[field].new_word(random),
    };
    let line = [are_used, false, false].map(|is_used| format!("*{}*", word(0, is_used)));
    Condition::All(vec![
        Condition::Like(program, vec![format!("*{}.exe", word(program, are_used))]),
        Condition::Like(0, line.into()),
    ])
}

/// Ten rules for each key. The first 200 are also split into one enum per key.
fn routes(words: &Vocabulary, random: &mut Rng) -> String {
    let rules = Vec::from_iter(
        (0..1000).map(|rule| [1, 2].map(|field| launch(field, rule < 200, words, random))),
    );
    let routed = |range: Range<usize>| {
        range.map(|rule| {
            let ([first, second], form) = (rules[rule].each_ref().map(Condition::ilike), rule / 10);
            let key = match form {
                ..10 => format!("e.ids[{form}]"),
                10..20 => format!("(e.host, e.ids[{}])", form % 10),
                _ => format!("(e.ids[{}], {form})", form % 10),
            };
            format!("e if {first}, e if {second}, by = |e| {key}")
        })
    };
    let options = "event = Process<'_>, within = 1_000_000";
    let split = rules[..200].chunks(10).enumerate().map(|(form, of_form)| {
        let episode = |[first, second]: &[Condition; 2]| {
            format!("e if {}, e if {}", first.plain(), second.plain())
        };
        declare(&format!("Split{form}"), options, of_form.iter().map(episode))
    });
    declare("Routed200", options, routed(0..200))
        + &declare("Routed1000", options, routed(0..1000))
        + &String::from_iter(split)
}

/// In turn a count, a distinct count and an ordered pair, each by host, on one program in 20.
fn correlations(words: &Vocabulary, random: &mut Rng) -> String {
    let (mut episodes, mut documents) = (Vec::new(), Vec::new());
    for rule in 0..50 {
        let [first, second] = [1, 2].map(|field| {
            Condition::Like(field, vec![format!("*{}.exe", words.word(field, random))])
        });
        let (threshold, step) = (random.u8(3..10), format!("e if {}", first.ilike()));
        let (episode, correlation) = match rule % 3 {
            0 => (
                format!("[{step}; count >= {threshold}]"),
                format!("event_count, rules: [a{rule}], condition: {{gte: {threshold}}}"),
            ),
            1 => (
                format!("[{step}; distinct(e.company) >= {threshold}]"),
                format!(
                    "value_count, rules: [a{rule}], condition: {{gte: {threshold}, field: company}}"
                ),
            ),
            _ => {
                // Sigma lets one event be both halves of a pair.
                let second = Condition::All(vec![second, Condition::Not(first.clone().into())]);
                documents.push(second.sigma(&format!("b{rule}")));
                (
                    format!("{step}, e if {}", second.ilike()),
                    format!("temporal_ordered, rules: [a{rule}, b{rule}], condition: {{gte: 2}}"),
                )
            }
        };
        episodes.push(episode + ", overlap = false");
        documents.push(first.sigma(&format!("a{rule}")));
        documents.push(format!("---\ntitle: c{rule}\ncorrelation: {{type: {correlation}, group-by: [host], timespan: 120000s}}\n"));
    }
    declare("Correlations", "event = Process<'_>, within = 120_000, by = |e| e.host", episodes)
        + &sigma("Correlations", documents.into_iter())
}
