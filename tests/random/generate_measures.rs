//! Random rules with measures: as an enum without `by`, one with it, and that one after a tuning.

use fastrand::Rng;

const STATISTICS: [&str; 7] = ["count", "sum", "mean", "deviation", "min", "max", "last"];
const WINDOW: u64 = 7;

/// The attribute before and after the tuning, and the rule for the reference.
fn rule(name: &str, random: &mut Rng) -> ([String; 2], String) {
    let (mut lets, mut measures) = (String::new(), String::new());
    let (has_while, mut conditions) = (random.u8(..3) > 0, [String::new(), String::new()]);
    for index in 0..random.usize(1..=3) {
        let (statistic, low) = (STATISTICS[random.usize(..7)], random.u8(..3));
        let (high, window) =
            (random.u8(low..3), [WINDOW, WINDOW, random.u64(..12)][random.usize(..3)]);
        let (binding, read) = if statistic == "count" { ("_", "") } else { ("value", "(value)") };
        let within = if window == WINDOW { String::new() } else { format!("within {window}") };
        lets += &format!(
            "let m{index} = [(KEY, {low}..={high}, {binding}); {statistic}{read} {within}], "
        );
        measures += &format!(
            "Measure {{ kinds: {low}..={high}, statistic: {statistic:?}, window: {window} }},"
        );
        let joint = if index == 0 { "" } else { ["&&", "||"][random.usize(..2)] };
        for condition in &mut conditions {
            // No measure of these events is ever within a rounding error of such a bound.
            *condition += &format!(
                " {joint} m{index} {} {}.0123",
                ["<", ">", ">"][random.usize(..3)],
                random.u8(..3)
            );
        }
    }
    let [first, second] = [(); 2].map(|()| [0, 0, 1, random.u64(..9)][random.usize(..4)]);
    let (form, ending, options) = if has_while {
        (
            format!("While {{ delay: {first}, keep: {second} }}"),
            "while".to_owned(),
            format!("for = {first}, keep = {second}"),
        )
    } else {
        conditions
            .iter_mut()
            .for_each(|condition| *condition += " && value.is_none_or(|value| value != 1)");
        let kind = random.u8(..3);
        (
            format!("Where {{ kind: {kind}, cooldown: {first} }}"),
            format!("(KEY, {kind}, value) where"),
            format!("cooldown = {first}"),
        )
    };
    let closures = conditions.each_ref().map(|condition| {
        let condition = (0..3).fold(condition.clone(), |text, index| {
            text.replace(&format!("m{index}"), &format!("m[{index}]"))
        });
        format!("|m, {}| {condition}", if has_while { "_" } else { "value" })
    });
    let spec = format!(
        "Rule {{ name: {name:?}, measures: vec![{measures}], form: Form::{form}, conditions: [{}] }},",
        closures.join(", ")
    );
    (
        conditions.map(|condition| {
            format!("#[episode({lets} {ending} {condition}, {options})] {name},\n")
        }),
        spec,
    )
}

pub fn set(seed: usize) -> String {
    let mut random = Rng::with_seed(seed as u64);
    let rules = Vec::from_iter(["A", "B", "C", "D"].map(|name| rule(name, &mut random)));
    let declaration = |name: &str, key: &str, by: &str, tuned: usize| {
        let variants =
            String::from_iter(rules.iter().map(|rule| rule.0[tuned].replace("KEY", key)));
        let layout = ["", ", layout = __lists"][(seed + tuned) % 2];
        format!(
            "#[derive(episode_runtime::Episodes, Clone, Copy)]\n#[episodes(event = Event, within = {WINDOW} {by} {layout})]\n\
             enum {name} {{\n{variants}#[episode(({key}, 0, _), !({key}, 1, _), alert = false)] Other }}\n"
        )
    };
    format!(
        "#[test]\nfn measures_{seed}() {{\nuse episode_reference::measures::{{Form, Measure, Rule}};\nuse measures::Event;\n\
         {}{}{}measures::check::<Plain, Routed, Tuned>(&[{}], {seed});\n}}\n",
        declaration("Plain", "_", "", 0),
        declaration("Routed", "key", ", by = key", 0),
        declaration("Tuned", "key", ", by = key", 1),
        String::from_iter(rules.iter().map(|rule| &*rule.1)),
    )
}
