//! Writes pattern sets that use all of a time window's forms, each with a second
//! enum that the rules change to; and sets whose rules name their keys.

use fastrand::Rng;

/// No limit, cooldown or own window is longer.
const LONGEST: u64 = 24;
const LAYOUTS: [&str; 3] = ["", ", layout = __lists", ", layout = __unrolled"];

/// A range of letters, or of kinds; and the field from which a key would come.
#[derive(Clone, Copy, Default, PartialEq)]
struct Test(u8, u8, char);

#[derive(Clone, Copy)]
struct Tally {
    measure: &'static str,
    threshold: u64,
    limit: Option<u64>,
}

/// Each is a type, and the value of that type that stands for `{}`, with the same order.
const REMEMBERED: [(&str, &str); 5] = [
    ("u32", "u32::from({})"),
    ("i64", "i64::from({}) - 2"),
    ("f64", "f64::from({}) / 3.0"),
    ("String", "\"é\".repeat({} as usize)"),
    ("(bool, char)", "(true, char::from({} as u8))"),
];

/// A comparison with the step before, by a place in `REMEMBERED`.
#[derive(Clone, Copy, PartialEq)]
struct Relation(&'static str, usize);

#[derive(Clone, Default)]
struct Step {
    accepts: Test,
    barred_before: Vec<Test>,
    limit: Option<u64>,
    after: Option<u64>,
    relation: Option<Relation>,
    tally: Option<Tally>,
    /// A capacity and a leak.
    bucket: Option<(u64, u64)>,
}

#[derive(Clone, Default)]
struct Variant {
    name: String,
    steps: Vec<Step>,
    /// The absence at the end, as the bars and limit of a step that never comes.
    wait: Option<Step>,
    members: Vec<usize>,
    window: Option<u64>,
    overlap: bool,
    cooldown: u64,
    every: Option<bool>,
    latch: bool,
    /// `for` and `keep`.
    delay: u64,
    keep: u64,
    is_silent: bool,
    /// How many parts its key has.
    key_parts: usize,
}

impl Variant {
    fn set_latch(&mut self) {
        (self.latch, self.cooldown, self.overlap, self.every) = (true, 0, true, None);
    }
}

impl Step {
    /// Whether `[STEP, !RESET; 2]` can stand for this step and the next.
    fn repeats_as(&self, next: &Self, is_first: bool) -> bool {
        self.accepts == next.accepts
            && (self.tally.is_none() && self.bucket.is_none() && !next.barred_before.is_empty())
            && (is_first
                || (self.limit, self.after, self.relation)
                    == (next.limit, next.after, next.relation))
    }
}

struct Writer {
    random: Rng,
    letters: u8,
    window: u64,
    has_tallies: bool,
    looks_back: bool,
    is_routed: bool,
}

pub fn set(seed: usize) -> String {
    let (mut writer, variants) = Writer::draw(seed, false);
    let letters = writer.letters;
    let window = writer.window;
    let event = ["u8", "u32"][writer.random.usize(..2)];
    let (next, changed) = writer.change(&variants);

    let declare = |name: &str, layout: &str, variants: &mut dyn Iterator<Item = &Variant>| {
        let variants: String = variants.map(|variant| writer.declaration(variant)).collect();
        format!(
            "    #[derive(episode_runtime::Episodes, Clone, Copy)]\n    \
             #[episodes(event = {event}, within = {window}{layout})]\n    enum {name} {{\n{variants}    }}\n"
        )
    };
    let enums = declare("Set", LAYOUTS[seed % 3], &mut variants.iter())
        + &declare("Next", LAYOUTS[(seed + seed / 3 % 2 + 1) % 3], &mut next.iter().rev());
    let specs: String = variants.iter().map(|variant| writer.spec(variant)).collect();
    let letters: Vec<u8> = (0..=letters).collect();
    // Maps take long to compile, so each set gets one of the two.
    let map = ["keyed", "tracer"][seed / 2 % 2];
    format!(
        "#[test]\nfn set_{seed}() {{\n    use episode_reference::choices::*;\n{enums}\
         \x20   let variants = vec![\n{specs}    ].leak();\n\
         \x20   let case = waits::Case {{ variants, letters: &{letters:?}, changed: &{changed:?}, seed: {seed} }};\n\
         \x20   waits::check_monitor::<Set, Next, {event}>(&case);\n\
         \x20   waits::check_{map}::<Set, Next, {event}>(&case);\n}}\n\n"
    )
}

pub fn routed_set(seed: usize) -> String {
    let (writer, variants) = Writer::draw(seed, true);
    let declared: String = variants.iter().map(|variant| writer.declaration(variant)).collect();
    let specs: String = variants.iter().map(|variant| writer.spec(variant)).collect();
    let (Writer { letters, window, .. }, layout) = (writer, LAYOUTS[seed % 3]);
    let map = ["tracer", "keyed"][seed / 2 % 2];
    format!(
        "#[test]\nfn routed_{seed}() {{\n    use episode_reference::choices::*;\n    use routes::*;\n\
         \x20   #[derive(episode_runtime::Episodes, Clone, Copy)]\n\
         \x20   #[episodes(event = Ev, within = {window}{layout})]\n    enum Set {{\n{declared}    }}\n\
         \x20   check_{map}::<Set>(|key| vec![\n{specs}    ], {letters}, {seed});\n}}\n\n"
    )
}

impl Writer {
    fn draw(seed: usize, is_routed: bool) -> (Self, Vec<Variant>) {
        let mut random = Rng::with_seed(seed as u64 ^ 0x5eed ^ u64::from(is_routed) << 40);
        let (count, letters) = [(1, 2), (2, 3), (4, 3), (7, 5), (24, 12)][seed % 5];
        let window = [0, 3, 8, 12, 20, u64::MAX][random.usize(..6)];
        let mut writer = Self {
            random,
            letters,
            window,
            has_tallies: seed % 4 != 3,
            looks_back: seed % 7 < 4,
            is_routed,
        };
        let mut variants = Vec::new();
        while variants.len() < count {
            variants.push(writer.variant(format!("V{}", variants.len()), &variants));
        }
        (writer, variants)
    }

    fn sometimes(&mut self, one_in: u8) -> Option<u64> {
        (self.random.u8(..one_in) == 0).then(|| self.random.u64(..=LONGEST) >> self.random.u8(..3))
    }

    fn test(&mut self) -> Test {
        let low = self.random.u8(..self.letters);
        Test(low, low + u8::from(self.random.u8(..6) == 0), ['a', 'b'][self.random.usize(..2)])
    }

    fn step(&mut self, barred_one_in: u8) -> Step {
        let bars = if self.random.u8(..barred_one_in) == 0 { self.random.usize(1..3) } else { 0 };
        let barred_before = (0..bars).map(|_| self.test()).collect();
        Step { accepts: self.test(), barred_before, limit: self.sometimes(3), ..Step::default() }
    }

    /// Lets a step look back to the one before. Both then take several letters, to have something to compare.
    fn relate(&mut self, before: &mut Step, step: &mut Step) {
        step.after =
            self.sometimes(2).map(|length| (length / 2).min(step.limit.unwrap_or(LONGEST)));
        if self.random.u8(..3) > 0 {
            let sign = ["<", ">", ">", "==", "!="][self.random.usize(..5)];
            step.relation = Some(Relation(sign, self.random.usize(..REMEMBERED.len())));
            before.accepts = Test(before.accepts.0 / 2, before.accepts.0 / 2 + 2, before.accepts.2);
            step.accepts = before.accepts;
        }
    }

    fn latch(&mut self, variant: &mut Variant) {
        variant.set_latch();
        variant.keep = self.sometimes(2).unwrap_or(0);
        variant.delay = self.sometimes(2).filter(|_| variant.wait.is_none()).unwrap_or(0);
    }

    fn bucket(&mut self) -> Step {
        let capacity = [1, 1, 1, 2, 2, 3, 4, u64::MAX][self.random.usize(..8)];
        let leak = [1, 2, 3, 5, 8, 20, u64::MAX / 2 + 1, u64::MAX][self.random.usize(..8)];
        Step { accepts: self.test(), bucket: Some((capacity, leak)), ..Step::default() }
    }

    fn tally(&mut self) -> Step {
        let (measure, most) = [("count", 4), ("distinct", 3), ("sum", 6)][self.random.usize(..3)];
        let tally =
            Tally { measure, threshold: self.random.u64(1..=most), limit: self.sometimes(2) };
        let Test(low, _, field) = self.test();
        // Plain letters are their own values, so `distinct` needs several.
        let high = low + if measure == "distinct" && !self.is_routed { 2 } else { 0 };
        Step { accepts: Test(low, high, field), tally: Some(tally), ..Step::default() }
    }

    fn variant(&mut self, name: String, earlier: &[Variant]) -> Variant {
        let (window, cooldown) = (self.sometimes(2), self.sometimes(4).unwrap_or(0));
        let mut variant = Variant {
            name,
            window,
            cooldown,
            overlap: self.random.u8(..3) != 0,
            is_silent: self.random.u8(..10) == 0,
            // The first has a key, so that the enum is routed.
            key_parts: if self.is_routed {
                [1, 1, 1, 2, 0][self.random.usize(..if earlier.is_empty() { 4 } else { 5 })]
            } else {
                0
            },
            ..Variant::default()
        };
        let joinable: Vec<usize> = (0..earlier.len())
            .filter(|&index| {
                earlier[index].wait.is_none() && earlier[index].key_parts == variant.key_parts
            })
            .collect();
        if joinable.len() > 1 && self.random.u8(..4) == 0 {
            if self.random.u8(..3) == 0 {
                self.latch(&mut variant);
            }
            variant.members =
                (0..2).map(|_| joinable[self.random.usize(..joinable.len())]).collect();
            return variant;
        }
        let len = self.random.usize(1..=4);
        variant.steps =
            self.random.choice(earlier).map_or(Vec::new(), |shared| shared.steps.clone());
        variant.steps.truncate(self.random.usize(..=len));
        while variant.steps.len() < len {
            // Trying every stretch of more than two tallies would take long.
            let has_room = self.has_tallies
                && variant.steps.iter().filter(|step| step.tally.is_some()).count() < 2;
            let mut step = match variant.steps.last() {
                None if self.random.u8(..4) == 0 => self.bucket(),
                _ if has_room && self.random.u8(..3) == 0 => self.tally(),
                Some(&Step { accepts, limit, after, relation, .. }) if self.random.u8(..6) == 0 => {
                    Step { accepts, limit, after, relation, ..self.step(1) }
                }
                _ => self.step(5),
            };
            let is_plain =
                |candidate: &Step| candidate.tally.is_none() && candidate.bucket.is_none();
            if let Some(before) =
                variant.steps.last_mut().filter(|earlier| is_plain(earlier) && is_plain(&step))
                && self.looks_back
                && self.random.bool()
            {
                self.relate(before, &mut step);
            }
            variant.steps.push(step);
        }
        if variant.steps[0].barred_before.is_empty() {
            variant.steps[0].limit = None;
        }
        if self.random.u8(..5) < 2 {
            (variant.wait, variant.overlap) = (Some(self.step(1)), true);
        } else {
            variant.every = [Some(true), Some(false), None, None][self.random.usize(..4)];
        }
        if self.random.u8(..3) == 0 {
            self.latch(&mut variant);
        }
        variant
    }

    /// Removes, alters and adds variants. Also gives the names of all that then differ.
    fn change(&mut self, variants: &[Variant]) -> (Vec<Variant>, Vec<String>) {
        let (mut next, mut changed) = (Vec::new(), vec!["Added".to_owned()]);
        for (index, variant) in variants.iter().enumerate() {
            let is_member = variants.iter().any(|group| group.members.contains(&index));
            let mut variant = variant.clone();
            match self.random.u8(..10) {
                0 => {
                    variant = Variant {
                        cooldown: variant.cooldown + 1,
                        latch: false,
                        delay: 0,
                        keep: 0,
                        ..variant
                    }
                }
                7 if variant.latch && !variant.is_silent => self.latch(&mut variant),
                5 if !variant.is_silent => variant.set_latch(),
                6 if !is_member => {
                    let buckets = variant.steps.iter_mut().flat_map(|step| &mut step.bucket);
                    buckets.for_each(|bucket| *bucket = (2, 4));
                }
                1 if !is_member => variant.window = Some(LONGEST + 1),
                4 if !is_member => variant
                    .steps
                    .iter_mut()
                    .flat_map(|step| &mut step.tally)
                    .for_each(|tally| tally.threshold += 1),
                2 if !is_member => variant = self.variant(variant.name, &[]),
                3 if !is_member => {
                    changed.push(variant.name);
                    continue;
                }
                _ => {}
            }
            if self.declaration(&variant) != self.declaration(&variants[index]) {
                changed.push(variant.name.clone());
            }
            next.push(variant);
        }
        next.push(self.variant("Added".into(), &variants[..1]));
        changed.sort();
        (next, changed)
    }

    /// The letters that pass some tests, for the reference.
    fn letters(&self, tests: &[Test], key_parts: usize) -> String {
        if self.is_routed {
            let tests: Vec<_> =
                tests.iter().map(|&Test(low, high, field)| (low, high, field)).collect();
            format!("under(key, {key_parts}, &{tests:?})")
        } else {
            format!("&{:?}", Vec::from_iter(tests.iter().map(|test| (test.0, test.1))))
        }
    }

    fn spec(&self, variant: &Variant) -> String {
        let Variant { name, members, overlap, cooldown, latch, delay, keep, .. } = variant;
        let has_where = variant.steps.iter().any(|step| step.relation.is_some());
        let every = variant.every.unwrap_or(has_where && !latch && variant.wait.is_none());
        let has_own_window = variant.window.is_some();
        let (window, alerts) = (variant.window.unwrap_or(self.window), !variant.is_silent);
        let letters = |tests: &[Test]| self.letters(tests, variant.key_parts);
        let steps = variant.steps.iter().enumerate().map(|(place, step)| {
            let limit = step.limit.or((place == 0).then_some(window));
            let tally = step.tally.map_or("None".into(), |Tally { measure, threshold, limit }| {
                let value = match (measure, self.is_routed) {
                    ("count", _) => "|_| Some(1)",
                    ("distinct", false) => "|letter| Some(letter.into())",
                    ("distinct", true) => "|letter| Ev::from(letter).a.map(u64::from)",
                    (_, false) => "|letter| (letter > 0).then_some(letter.into())",
                    (_, true) => "|letter| Some(Ev::from(letter).b.into()).filter(|&b| b > 0)",
                };
                let is_distinct = measure == "distinct";
                format!("Some(Tally {{ is_distinct: {is_distinct}, value: {value}, threshold: {threshold}, limit: {limit:?} }})")
            });
            let (accepts, barred) = (letters(&[step.accepts]), letters(&step.barred_before));
            let bucket = step.bucket.map_or("None".into(), |(capacity, leak)| {
                format!("Some(Bucket {{ capacity: {capacity}, leak: {leak} }})")
            });
            let after = step.after.unwrap_or(0);
            let relates = step.relation.map_or("|_, _| true".into(), |relation| format!("|a, b| (b & 15) {} (a & 15)", relation.0));
            format!("Step {{ accepts: {accepts}, barred_before: {barred}, limit: {limit:?}, after: {after}, relates: {relates}, tally: {tally}, bucket: {bucket} }}, ")
        });
        let steps = format!("vec![{}].leak()", steps.collect::<String>());
        let body = match &variant.wait {
            _ if !members.is_empty() => format!("Group(&{members:?})"),
            Some(wait) => {
                format!("Wait({steps}, {}, {:?})", letters(&wait.barred_before), wait.limit)
            }
            None => format!("Serial({steps})"),
        };
        format!(
            "        Variant {{ name: {name:?}, body: Body::{body}, window: {window}, has_own_window: {has_own_window}, overlap: {overlap}, \
             cooldown: {cooldown}, every: {every}, alerts: {alerts}, latch: {latch}, delay: {delay}, keep: {keep} }},\n"
        )
    }

    fn pattern(&self, Test(low, high, field): Test, key_parts: usize) -> String {
        let range = if low == high { low.to_string() } else { format!("{low}..={high}") };
        match low {
            _ if self.is_routed && key_parts > 0 => {
                format!("Ev {{ kind: {range}, {field}: k, .. }}")
            }
            _ if self.is_routed => format!("Ev {{ kind: {range}, .. }}"),
            0 | 2 if low != high => format!("x @ ..=20 if ({range}).contains(x)"),
            _ => range,
        }
    }

    fn positive(&self, step: &Step, key_parts: usize) -> String {
        let pattern = self.pattern(step.accepts, key_parts);
        if let Some((capacity, leak)) = step.bucket {
            return format!("[{pattern}; level > {}, leak = {}]", length(capacity), length(leak));
        }
        let Some(Tally { measure, threshold, limit }) = step.tally else { return pattern };
        let value = match (measure, self.is_routed) {
            ("count", _) => "",
            (_, false) => "(x)",
            ("distinct", true) => "(x.a)",
            (_, true) => "(x.b)",
        };
        let binding = if value.is_empty() || pattern.starts_with('x') { "" } else { "x @ " };
        format!("[{binding}{pattern}; {measure}{value} >= {}{}]", length(threshold), within(limit))
    }

    /// A step with the `where` and the `after` of `own`, and the `let` that `next` needs.
    fn related(&self, step: String, current: &Step, next: Option<&Step>) -> String {
        let letter = if self.is_routed { "x.kind" } else { "*x" };
        let value = |Relation(_, kind): Relation| REMEMBERED[kind].1.replace("{}", letter);
        let condition = current
            .relation
            .map(|relation| format!(" where ({}) {} *v", value(relation), relation.0));
        let remembered = next
            .and_then(|following| following.relation)
            .map(|relation| format!(" let v: {} = {}", REMEMBERED[relation.1].0, value(relation)));
        let binding = if step.starts_with('x') || condition.is_none() && remembered.is_none() {
            ""
        } else {
            "x @ "
        };
        let after = current.after.map(|gap| format!(" after {}", length(gap)));
        [Some(binding.into()), Some(step), condition, remembered, after]
            .into_iter()
            .flatten()
            .collect()
    }

    fn declaration(&self, variant: &Variant) -> String {
        let bars = |step: &Step| {
            let bars = step
                .barred_before
                .iter()
                .map(|&bar| format!("!{}", self.pattern(bar, variant.key_parts)));
            Vec::from_iter(bars).join(", ")
        };
        let mut items = Vec::new();
        let mut steps = variant.steps.iter().enumerate().peekable();
        while let Some((place, step)) = steps.next() {
            let [before, gap_limit] =
                if place == 0 { [step.limit, None] } else { [None, step.limit] }.map(within);
            let positive = self.positive(step, variant.key_parts);
            items.push(bars(step) + &before);
            let is_compared_later =
                variant.steps.get(place + 2).is_some_and(|later| later.relation.is_some());
            items.push(
                match steps
                    .next_if(|(_, next)| !is_compared_later && step.repeats_as(next, place == 0))
                {
                    Some((_, next)) => {
                        format!(
                            "[{}{}, {}; 2]",
                            self.related(positive, next, Some(next)),
                            within(next.limit),
                            bars(next)
                        )
                    }
                    None => self.related(positive, step, variant.steps.get(place + 1)) + &gap_limit,
                },
            );
        }
        items.extend(variant.wait.as_ref().map(|wait| bars(wait) + &within(wait.limit)));
        items.push(match variant.members[..] {
            [a, b] => format!("all_of = [V{a}, V{b}]"),
            _ => ["", "by = k", "by = |e| (e.b, k)"][variant.key_parts].into(),
        });
        items.extend(variant.window.map(|window| format!("within = {}", length(window))));
        items.extend((!variant.overlap).then(|| "overlap = false".into()));
        items.extend(
            (variant.cooldown > 0).then(|| format!("cooldown = {}", length(variant.cooldown))),
        );
        items.extend(variant.every.map(|every| format!("every = {every}")));
        items.extend(variant.latch.then(|| "latch = true".into()));
        for (name, option) in [("for", variant.delay), ("keep", variant.keep)] {
            items.extend((option > 0).then(|| format!("{name} = {}", length(option))));
        }
        items.extend(variant.is_silent.then(|| "alert = false".into()));
        items.retain(|item| !item.is_empty());
        format!("        #[episode({})]\n        {},\n", items.join(", "), variant.name)
    }
}

fn length(length: u64) -> String {
    if length % 3 == 2 { format!("const {{ {} + 1 }}", length - 1) } else { length.to_string() }
}

fn within(limit: Option<u64>) -> String {
    limit.map_or(String::new(), |limit| format!(" within {}", length(limit)))
}
