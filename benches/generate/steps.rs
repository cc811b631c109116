//! Rules on integers, as enums and as tables.
//!
//! A set is q rules of 4 steps, drawn from max(8, 2q) kinds of event, with a window of
//! twice as many events as kinds.

fn kinds(rules: usize) -> usize {
    (2 * rules).max(8)
}

fn draw(rules: usize, seed: u64) -> Vec<[usize; 4]> {
    let mut random = fastrand::Rng::with_seed(seed * 10_000 + rules as u64);
    (0..rules).map(|_| [(); 4].map(|()| random.usize(..kinds(rules)))).collect()
}

fn declare(name: &str, options: &str, rules: &[[usize; 4]], step: fn(usize) -> String) -> String {
    let variant = |(index, steps): (usize, &[usize; 4])| {
        format!("    #[episode({})]\n    V{index},\n", steps.map(step).join(", "))
    };
    format!(
        "#[derive(episode_runtime::Episodes, Clone, Copy)]\n#[episodes({options})]\nenum {name} {{\n{}}}\n\
         impl Rules for {name} {{\n    const STEPS: &[[u16; 4]] = &{rules:?};\n}}\n",
        rules.iter().enumerate().map(variant).collect::<String>()
    )
}

/// `Counted{suffix}` and `Timed{suffix}`, which find the same if each event takes a tick.
fn both(suffix: &str, event: &str, rules: &[[usize; 4]], step: fn(usize) -> String) -> String {
    let window = 2 * kinds(rules.len());
    declare(
        &format!("Counted{suffix}"),
        &format!("event = {event}, window = {window}"),
        rules,
        step,
    ) + &declare(
        &format!("Timed{suffix}"),
        &format!("event = {event}, within = {}", window - 1),
        rules,
        step,
    )
}

/// An enum of 512 variants with fields.
fn rich_event() -> String {
    let variants: String = (0..512).map(|kind| format!("K{kind}(u32), ")).collect();
    let made: String = (0..512).map(|kind| format!("Rich::K{kind}, ")).collect();
    format!(
        "#[expect(dead_code, reason = \"the fields are there to be stepped over\")]\n\
         enum Rich {{ {variants} }}\nconst RICH: [fn(u32) -> Rich; 512] = [{made}];\n"
    )
}

pub fn files(seed: u64) -> Vec<(String, String)> {
    let number = |kind: usize| kind.to_string();

    let mut streams = rich_event();
    for rules in [1, 2, 4, 8, 16, 32, 48, 64, 256, 1024] {
        streams += &both(&rules.to_string(), "u16", &draw(rules, seed), number);
    }
    for rules in [8, 64, 256] {
        streams += &both(&format!("Rich{rules}"), "Rich", &draw(rules, seed), |kind| {
            format!("Rich::K{kind}(_)")
        });
    }

    // For 100,000 keys. With 20 events each in a window, about ten nodes are alive.
    let keyed = [1, 8, 64, 200].map(|rules| {
        declare(
            &format!("Keyed{rules}"),
            "event = u16, within = 2_000_000",
            &draw(rules, seed),
            number,
        )
    });
    vec![("streams.rs".into(), streams), ("keyed.rs".into(), keyed.concat())]
}
