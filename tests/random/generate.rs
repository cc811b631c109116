//! The build script of the tests: writes seeded random pattern sets, each as an
//! enum for the macro to compile and as a `Spec` for the reference.
//!
//! `RANDOM_SETS` says how many, and `RANDOM_SEED` which. It also joins the code of the guide.

mod generate_measures;
mod generate_text;
mod generate_waits;
mod sigma_rules;

use std::collections::HashSet;
use std::path::Path;

use fastrand::Rng;

const DEFAULT_SETS: usize = 24;
const LAYOUTS: [&str; 4] = ["", ", layout = trie", ", layout = concatenated", ", layout = __lists"];

fn setting(name: &str, default: usize) -> usize {
    println!("cargo::rerun-if-env-changed={name}");
    std::env::var(name).map_or(default, |value| {
        value.parse().unwrap_or_else(|_| panic!("{name} is `{value}`, not a whole number"))
    })
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=random\ncargo::rerun-if-changed=sigma");
    let out = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let total = setting("RANDOM_SETS", DEFAULT_SETS);
    let first = setting("RANDOM_SEED", 0) % (1 << 20) * 1000;
    let seeds =
        |percent: usize, offset: usize| (first + offset..).take((total * percent).div_ceil(100));
    let windows = event_windows();
    // The stride is a prime, so a few sets sample the whole list and many cover it.
    let sets = seeds(62, 0).map(|seed| event_window_set(seed, windows[seed * 37 % windows.len()]));
    let sets = sets.chain(seeds(3, total).map(wide_set));
    let write = |name, source: String| std::fs::write(Path::new(&out).join(name), source);
    write("counted.rs", sets.collect())?;
    write("timed.rs", seeds(35, 0).map(time_window_set).collect())?;
    write("waits.rs", seeds(15, 0).map(generate_waits::set).collect())?;
    write("routes.rs", seeds(10, 0).map(generate_waits::routed_set).collect())?;
    write("measures.rs", seeds(8, 0).map(generate_measures::set).collect())?;
    write("text.rs", seeds(12, 0).map(generate_text::set).collect())?;
    write("random.yml", sigma_rules::draw(first as u64).iter().map(ToString::to_string).collect())?;
    let rules = Path::new(&out).join("random.yml");
    println!(
        "cargo::rustc-env=RANDOM_RULES={}\ncargo::rustc-env=RULES_SEED={first}",
        rules.display()
    );
    write("guide.rs", guide())?;
    write("largest.rs", largest())
}

/// For tests/features/guide.rs.
fn guide() -> String {
    let blocks = include_str!("../../docs/guide.md").split("```");
    blocks.filter_map(|block| block.strip_prefix("rust")).collect()
}

/// For tests/features/limits.rs.
fn largest() -> String {
    let variant =
        |n| format!("#[episode({} | {}, \"xyz\", overlap = false)] V{n},\n", n % 32, 32 + n / 32);
    format!(
        "macro_rules! largest {{ ($name:ident, $($window:tt)*) => {{\n\
         #[derive(Episodes, Clone, Copy)] #[episodes($($window)*)] enum $name {{\n{}}} }} }}",
        (0..1024).map(variant).collect::<String>()
    )
}

/// Both sides of every change in Ω, in the lane's width and in the tile's height.
fn event_windows() -> Vec<u64> {
    let mut windows = vec![1, u32::MAX.into()];
    windows.extend((2..=32).flat_map(|omega| [(1 << omega) - 2, (1 << omega) - 1]));
    windows.extend([48, 32, 16].into_iter().flat_map(|rows| [256 - rows, 257 - rows]));
    windows.extend([192, 193, 65_520, 65_521, (1 << 32) - 16, (1 << 32) - 15]);
    windows.extend((2..=40).chain([5, 6, 7, 13, 14, 15, 24, 50, 62, 63, 100, 126, 127, 300, 1500]));
    windows.extend(windows.len().is_multiple_of(37).then_some(9));
    windows
}

fn event_window_set(seed: usize, window: u64) -> String {
    let mut random = Rng::with_seed(seed as u64);
    // A state that just fills its words, or just spills over.
    let block_bits = (window + 2).next_power_of_two().ilog2() as usize + 1;
    let filling = [
        8 / block_bits,
        16 / block_bits,
        32 / block_bits,
        64 / block_bits,
        64 / block_bits * 2,
        26,
    ];
    let nodes = (filling[random.usize(..filling.len())] + random.usize(..2)).max(1);
    let layout = LAYOUTS[seed % 4];
    let mut set = Set::new(random, window < 300);
    set.grow(nodes, window as usize, seed % 4 != 2);
    let cooldowns = [2, window / 2 + 1, window, (window * 3).min(u32::MAX.into())];
    set.render(
        seed,
        "event_window",
        &format!("window = {window}{layout}"),
        window - 1,
        &cooldowns.map(|n| (n, n.to_string())),
    )
}

fn wide_set(seed: usize) -> String {
    let mut random = Rng::with_seed(seed as u64);
    let (nodes, window) = (random.usize(49..=96), [40, 100, 300][seed % 3]);
    let mut set = Set::new(random, true);
    set.grow(nodes, 20, true);
    let options = format!("window = {window}{}", LAYOUTS[seed % 2]);
    set.render(seed, "event_window", &options, window - 1, &[(2, "2".into())])
}

fn time_window_set(seed: usize) -> String {
    let mut random = Rng::with_seed(!(seed as u64));
    let within = [0, 1, 2, 5, 10, 30, 100, u64::MAX][seed / 2 % 8];
    let length = |n: u64| match seed % 2 {
        0 => (n, n.to_string()),
        _ => (n.min(1000) * 1_000_000, format!("\"{}ms\"", n.min(1000))),
    };
    // On both sides of 16, where a monitor's ranks widen.
    let nodes = [1, 2, 3, 4, 6, 9, 14, 16, 17, 24][random.usize(..10)];
    let mut set = Set::new(random, true);
    set.grow(nodes, 6, true);
    let (max_span, within_text) = length(within);
    let cooldowns =
        [1, within / 2 + 1, within.saturating_add(1), within.saturating_mul(3).saturating_add(7)];
    set.render(
        seed,
        "time_window",
        &format!(
            "within = {within_text}{}",
            ["", ", layout = __lists", ", layout = __unrolled"][seed % 3]
        ),
        max_span,
        &cooldowns.map(length),
    )
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Test {
    ranges: Vec<(u8, u8)>,
    source: String,
}

/// A step, and what is barred after it.
type Node = (Test, Vec<Test>);

struct Set {
    random: Rng,
    event: &'static str,
    ignore_case: bool,
    tests: Vec<Test>,
    episodes: Vec<Vec<Node>>,
}

impl Set {
    fn new(mut random: Rng, wildcards: bool) -> Self {
        let event = ["u8", "u8", "u8", "char", "u32"][random.usize(..5)];
        let ignore_case = event != "u32" && random.u8(..6) == 0;
        let guards = random.u8(..4) == 0;
        let letters = [2, 3, 4, 4, 6, 14][random.usize(..6)];
        // Around 128 and at both ends, where signed lanes could go wrong.
        let first = [b'a', b'a', b'a', 0, 126, 255 - (letters - 1)][random.usize(..6)];
        let mut set = Self { random, event, ignore_case, tests: Vec::new(), episodes: Vec::new() };
        for letter in first..=first + (letters - 1) {
            let other = first + set.random.u8(..letters);
            let (low, high) = (letter.min(other), letter.max(other));
            let range = format!("{}..={}", set.literal(low), set.literal(high));
            let test = match set.random.u8(..16) {
                0 if wildcards => Test { ranges: vec![(0, 255)], source: "_".into() },
                1 | 2 => Test { ranges: vec![(low, high)], source: range },
                3 | 4 if low != high => set.letters(&[low, high]),
                5..10 if guards => Test {
                    ranges: vec![(low, high)],
                    source: format!("x if ({range}).contains(x)"),
                },
                _ => set.letters(&[letter]),
            };
            set.tests.push(test);
        }
        set
    }

    fn literal(&self, letter: u8) -> String {
        match self.event {
            "u8" => format!("b'{}'", letter.escape_ascii()),
            "char" => format!("{:?}", char::from(letter)),
            _ => letter.to_string(),
        }
    }

    fn letters(&self, letters: &[u8]) -> Test {
        let upper = letters.iter().filter(|_| self.ignore_case).map(u8::to_ascii_uppercase);
        let source =
            letters.iter().map(|&letter| self.literal(letter)).collect::<Vec<_>>().join(" | ");
        Test {
            ranges: letters.iter().copied().chain(upper).map(|letter| (letter, letter)).collect(),
            source,
        }
    }

    fn test(&mut self) -> Test {
        self.tests[self.random.usize(..self.tests.len())].clone()
    }

    /// Adds episodes until they take exactly `nodes` nodes.
    fn grow(&mut self, nodes: usize, longest: usize, shared: bool) {
        let bars = self.random.u8(..3) == 0;
        let longest = longest.min([3, 5, 8, 20][self.random.usize(..4)].max(nodes / 4));
        let size = |episodes: &[Vec<Node>]| {
            let prefixes =
                episodes.iter().flat_map(|episode| (1..=episode.len()).map(|len| &episode[..len]));
            if shared { prefixes.collect::<HashSet<_>>().len() } else { prefixes.count() }
        };
        while size(&self.episodes) < nodes && self.episodes.len() < 12.max(nodes / 3) {
            let len = self.random.usize(1..=longest);
            let mut episode = self.random.choice(&self.episodes).cloned().unwrap_or_default();
            episode.truncate(self.random.usize(..=len));
            while episode.len() < len {
                let barred = if bars { [0, 0, 0, 1, 1, 2][self.random.usize(..6)] } else { 0 };
                episode.push((self.test(), (0..barred).map(|_| self.test()).collect()));
            }
            episode[len - 1].1.clear();
            self.episodes.push(episode);
            if size(&self.episodes) > nodes {
                self.episodes.pop();
            }
        }
    }

    fn render(
        mut self,
        seed: usize,
        check: &str,
        window: &str,
        max_span: u64,
        cooldowns: &[(u64, String)],
    ) -> String {
        let mut bodies: Vec<(String, String)> =
            self.episodes.iter().map(|episode| serial(episode)).collect();
        // Declared last to first, so that groups refer forward as well as to groups.
        let total = bodies.len() + self.random.usize(..4);
        while bodies.len() < total {
            let mut pick = |least| -> Vec<usize> {
                (0..self.random.usize(least..3))
                    .map(|_| total - 1 - self.random.usize(..bodies.len()))
                    .collect()
            };
            bodies.push(group(&pick(0), &pick(1)));
        }

        let (mut variants, mut specs) = (String::new(), String::new());
        for (index, (mut source, body)) in bodies.into_iter().rev().enumerate() {
            let overlap = self.random.u8(..3) != 0;
            let cooldown = cooldowns.get(self.random.usize(..cooldowns.len() * 3));
            source.extend((!overlap).then_some(", overlap = false"));
            source.extend(cooldown.map(|(_, text)| format!(", cooldown = {text}")));
            variants += &format!("        #[episode({source})]\n        V{index},\n");
            let cooldown = cooldown.map_or(0, |(length, _)| *length);
            specs += &format!(
                "        Variant {{ body: {body}, overlap: {overlap}, cooldown: {cooldown} }},\n"
            );
        }
        let event = self.event;
        let case = if self.ignore_case { ", ascii_case_insensitive" } else { "" };
        // Maps take long to compile, and do not care what the patterns are.
        let more = if seed.is_multiple_of(5) {
            format!("crate::{check}::check_keyed::<Set, {event}>(&spec, {seed});")
        } else if seed % 9 == 1 && check == "event_window" {
            // The same variants in the other design.
            let length = window.split(',').next().unwrap_or(window);
            let layout = if window.ends_with("__lists") { "trie" } else { "__lists" };
            format!(
                "#[derive(episode_runtime::Episodes, Clone, Copy)]\n\
                 \x20   #[episodes(event = {event}, {length}, layout = {layout}{case})]\n    enum Twin {{\n{variants}    }}\n\
                 \x20   crate::event_window::check_restarts::<Set, Twin, {event}>(&spec, {seed});"
            )
        } else {
            String::new()
        };
        format!(
            "#[test]\nfn set_{seed}() {{\n    use episode_reference::*;\n\
             \x20   #[derive(episode_runtime::Episodes, Clone, Copy)]\n\
             \x20   #[episodes(event = {event}, {window}{case})]\n    enum Set {{\n{variants}    }}\n\
             \x20   let spec = Spec {{ max_span: {max_span}, variants: &[\n{specs}    ] }};\n\
             \x20   crate::{check}::check::<Set, {event}>(&spec, {seed});\n    {more}\n}}\n\n"
        )
    }
}

/// The attribute's contents, and the reference's `Body`.
fn serial(episode: &[Node]) -> (String, String) {
    let (mut source, mut steps) = (Vec::new(), Vec::new());
    for run in episode.chunk_by(|a, b| a == b && a.1.is_empty()) {
        let (test, bars) = &run[0];
        source.push(if run.len() == 1 {
            test.source.clone()
        } else {
            format!("[{}; {}]", test.source, run.len())
        });
        source.extend(bars.iter().map(|bar| format!("!{}", bar.source)));
    }
    let mut barred: Vec<(u8, u8)> = Vec::new();
    for (test, bars) in episode {
        steps.push(format!("Step {{ accepts: &{:?}, barred_before: &{barred:?} }}", test.ranges));
        barred = bars.iter().flat_map(|bar| bar.ranges.clone()).collect();
    }
    (source.join(", "), format!("Body::Serial(&[{}])", steps.join(", ")))
}

fn group(given: &[usize], then: &[usize]) -> (String, String) {
    let names = |members: &[usize]| {
        members.iter().map(|member| format!("V{member}")).collect::<Vec<_>>().join(", ")
    };
    let source = match given {
        [] => format!("all_of = [{}]", names(then)),
        _ => format!("given = [{}], then = [{}]", names(given), names(then)),
    };
    (source, format!("Body::Group {{ given: &{given:?}, then: &{then:?} }}"))
}
