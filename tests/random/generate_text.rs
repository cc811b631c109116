//! Writes rules with random conditions on text, each also as plain Rust over a naive matcher.

use fastrand::Rng;

const PIECES: [&str; 16] =
    ["a", "a", "b", "b", "A", "é", "\\", "\n", "[", "[*]", "[?]", "[[]", "?", "*", "*", "*"];
const LITERALS: [&str; 9] = ["", "a", "b", "A", "ab", "ba", "aa", "é", "*"];

/// How a subject is written in a rule, how the reference reads it, and what must hold first.
type Subject = [&'static str; 3];

const OF_EVENT: &[Subject] = &[
    ["e.x", "Some(e.x)", ""],
    ["e.x", "Some(e.x)", ""],
    ["e.y", "e.y.as_deref()", ""],
    ["(e.z)", "Some(e.z)", ""],
    ["e.args[1]", "Some(&e.args[1])", "e.args.len() > 1"],
    ["e.x.trim()", "Some(e.x.trim())", ""],
];
const BOUND: &[Subject] = &[["x", "Some(x)", ""], ["y", "y.as_deref()", ""]];
const NAME: &[Subject] = &[["name", "Some(name)", ""]];

struct Writer {
    random: Rng,
    /// Whether to write `like`, `ilike` or both.
    folds: Option<bool>,
    constants: String,
}

pub fn set(seed: usize) -> String {
    let random = Rng::with_seed(seed as u64 ^ 0x7e47);
    let mut writer = Writer {
        random,
        folds: [None, None, Some(true), Some(false)][seed / 3 % 4],
        constants: String::new(),
    };
    let rules: Vec<[String; 2]> = (0..[40, 1, 3, 12][seed % 4]).map(|_| writer.rule()).collect();
    let variants: String = rules
        .iter()
        .enumerate()
        .map(|(n, [rule, _])| format!("        #[episode({rule})]\n        V{n},\n"))
        .collect();
    let naive: String =
        rules.iter().map(|[_, naive]| format!("        |e| matches!(e, {naive}),\n")).collect();
    let layout = ["", ", layout = __lists", ", layout = __unrolled"][seed % 3];
    let declare = |name, window| {
        format!(
            "    #[derive(episode_runtime::Episodes, Clone, Copy)]\n    \
             #[episodes(event = Line<'_>, {window}{layout})]\n    enum {name} {{\n{variants}    }}\n"
        )
    };
    format!(
        "#[test]\n#[allow(unused, clippy::all, reason = \"it is random\")]\nfn set_{seed}() {{\n{}{}{}    \
         check::<Counted, Timed>(&[\n{naive}    ], {seed});\n}}\n\n",
        writer.constants,
        declare("Counted", "window = 3"),
        declare("Timed", "within = 3"),
    )
}

impl Writer {
    fn rule(&mut self) -> [String; 2] {
        let literals = Vec::from_iter(
            self.random.choose_multiple(LITERALS, 4).iter().map(|text| format!("{text:?}")),
        )
        .join(" | ");
        let (pattern, subjects) = match self.random.u8(..9) {
            0 | 1 => ("Line { x, y, .. }".into(), BOUND),
            2 => (format!("e @ Line {{ z: {literals}, .. }}"), OF_EVENT),
            3 => {
                return [(); 2].map(|()| {
                    format!("Line {{ z: {literals}, .. }} | Line {{ z: \"bb\", y: None, .. }}")
                });
            }
            4 => ("Line { x: name, .. } | Line { z: name, y: Some(_), .. }".into(), NAME),
            5 => (
                [
                    "Line { part: Part::Named { name }, .. }",
                    "Line { part: Part::Pair(_, name), .. }",
                ][self.random.usize(..2)]
                .into(),
                NAME,
            ),
            _ => ("e".into(), OF_EVENT),
        };
        self.condition(subjects, 3).map(|condition| format!("{pattern} if {condition}"))
    }

    fn condition(&mut self, subjects: &[Subject], depth: u8) -> [String; 2] {
        let choice = if depth == 0 { 9 } else { self.random.u8(..8) };
        let mut inner = || self.condition(subjects, depth - 1);
        match choice {
            0 => inner().map(|inner| format!("!{inner}")),
            1..4 => {
                let (left, right, operator) =
                    (inner(), inner(), if choice == 1 { "||" } else { "&&" });
                [0, 1].map(|side| format!("({} {operator} {})", left[side], right[side]))
            }
            _ => {
                let [subject, naive, first] = subjects[self.random.usize(..subjects.len())];
                let folds = self.folds.unwrap_or(self.random.bool());
                let (operand, list) = self.patterns();
                let both = [
                    format!("{subject} {} {operand}", if folds { "ilike" } else { "like" }),
                    format!("like({naive}, &{list}, {folds})"),
                ];
                if first.is_empty() {
                    both
                } else {
                    both.map(|side| format!("({first} && {side})"))
                }
            }
        }
    }

    /// An operand, and the same patterns as a list.
    fn patterns(&mut self) -> (String, String) {
        let patterns: Vec<String> = (0..[1, 1, 1, 2, 3, 6, 0][self.random.usize(..7)])
            .map(|_| {
                let [start, end] = [(); 2].map(|()| ["", "*"][self.random.usize(..2)]);
                let pieces =
                    (0..self.random.usize(..4)).map(|_| PIECES[self.random.usize(..PIECES.len())]);
                format!("{start}{}{end}", pieces.collect::<String>())
            })
            .collect();
        let list = format!("{patterns:?}");
        match (&patterns[..], self.random.u8(..5)) {
            (_, 0) => {
                let name = format!("C{}", self.constants.len());
                self.constants += &format!("    const {name}: &[&str] = &{list};\n");
                (name, list)
            }
            ([one], _) => (format!("{one:?}"), list),
            _ => (list.clone(), list),
        }
    }
}
