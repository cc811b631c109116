//! Conditions on text, and how each contender spells them.

use fastrand::Rng;

use crate::fields::{FIELDS, Vocabulary};

#[derive(Clone)]
pub enum Condition {
    /// A field, and patterns in lower case.
    Like(usize, Vec<String>),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}
use Condition::{All, Any, Like, Not};

/// Of 965 real rules, how many have one clause, two, and so on.
const SIZES: [u32; 12] = [77, 185, 242, 176, 101, 56, 38, 26, 20, 16, 14, 14];
/// In a clause that decides its rule, one pattern in so many names a word that events use.
/// Then about as many rules match an event as on the real data.
const RARITY: u32 = 300;

fn weighted(weights: impl Iterator<Item = u32> + Clone, random: &mut Rng) -> usize {
    let (roll, mut sum) = (random.u32(..weights.clone().sum::<u32>()), 0);
    weights.take_while(|weight| (sum += weight, sum <= roll).1).count()
}

/// Sigma's name for the kind of a pattern, and its text without the stars.
fn split(pattern: &str) -> (&str, &str) {
    let kind = match (pattern.starts_with('*'), pattern.ends_with('*')) {
        (true, true) => "|contains",
        (true, false) => "|endswith",
        _ => "",
    };
    (kind, pattern.trim_matches('*'))
}

impl Condition {
    pub fn draw(words: &Vocabulary, random: &mut Rng) -> Self {
        let (clauses, is_all) = (1 + weighted(SIZES.into_iter(), random), random.u8(..100) < 82);
        if clauses > 1 && random.u8(..100) < 22 {
            let barred = random.usize(1..clauses);
            let wanted = Self::tree(clauses - barred, is_all, true, words, random);
            let barred = Self::tree(barred, false, false, words, random);
            return All(vec![wanted, Not(barred.into())]);
        }
        Self::tree(clauses, is_all, true, words, random)
    }

    fn tree(
        mut clauses: usize,
        is_all: bool,
        decides: bool,
        words: &Vocabulary,
        random: &mut Rng,
    ) -> Self {
        if clauses == 1 {
            let index = weighted(FIELDS.iter().map(|field| field.share), random);
            let (field, mut patterns) = (&FIELDS[index], Vec::new());
            while patterns.is_empty() || random.u32(..field.patterns) >= 10 {
                let is_used = if decides {
                    random.u32(..RARITY) == 0
                } else {
                    random.u32(..100) < field.used
                };
                let word =
                    if is_used { words.word(index, random).into() } else { field.new_word(random) };
                patterns.push(field.pattern(&word, random));
            }
            return Like(index, patterns);
        }
        let mut sides = Vec::new();
        while clauses > 0 {
            let taken = random.usize(1..=clauses.div_ceil(2));
            clauses -= taken;
            // Real rules name a common program, and then something rare about it.
            sides.push(Self::tree(
                taken,
                !is_all,
                decides && (!is_all || clauses == 0),
                words,
                random,
            ));
        }
        if is_all { All(sides) } else { Any(sides) }
    }

    fn spell(&self, words: [&str; 3], like: &mut impl FnMut(&str, &[String]) -> String) -> String {
        let mut join = |sides: &[Self], operator| {
            format!(
                "({})",
                Vec::from_iter(sides.iter().map(|side| side.spell(words, like))).join(operator)
            )
        };
        match self {
            All(sides) => join(sides, words[0]),
            Any(sides) => join(sides, words[1]),
            Not(side) => format!("{}{}", words[2], side.spell(words, like)),
            Like(field, patterns) => like(FIELDS[*field].name, patterns),
        }
    }

    pub fn ilike(&self) -> String {
        self.spell([" && ", " || ", "!"], &mut |field, patterns| {
            format!("e.{field} ilike {patterns:?}")
        })
    }

    /// A guard without `ilike`, for events that are in lower case already.
    pub fn plain(&self) -> String {
        self.spell([" && ", " || ", "!"], &mut |field, patterns| {
            let tests = patterns.iter().map(|pattern| match split(pattern) {
                ("|contains", text) => format!("e.{field}.contains({text:?})"),
                ("|endswith", text) => format!("e.{field}.ends_with({text:?})"),
                (_, text) => format!("e.{field} == {text:?}"),
            });
            format!("({})", Vec::from_iter(tests).join(" || "))
        })
    }

    /// A Sigma rule, as a document of YAML.
    pub fn sigma(&self, name: &str) -> String {
        self.sigma_for("product: windows", name)
    }

    pub fn sigma_for(&self, source: &str, name: &str) -> String {
        let mut selections = Vec::new();
        let condition = self.spell([" and ", " or ", "not "], &mut |field, patterns| {
            let by_kind = ["|contains", "|endswith", ""].into_iter().filter_map(|kind| {
                let of_kind = patterns
                    .iter()
                    .map(|pattern| split(pattern))
                    .filter(|&(its_kind, _)| its_kind == kind);
                let texts = Vec::from_iter(of_kind.map(|(_, text)| text.replace('\\', r"\\")));
                (!texts.is_empty()).then(|| format!("{{{field}{kind}: {texts:?}}}"))
            });
            let name = format!("s{}", selections.len());
            selections.push(format!("  {name}: [{}]\n", Vec::from_iter(by_kind).join(", ")));
            name
        });
        format!(
            "---\ntitle: {name}\nid: {name}\nlogsource: {{{source}}}\ndetection:\n{}  condition: {condition}\n",
            selections.concat()
        )
    }
}
