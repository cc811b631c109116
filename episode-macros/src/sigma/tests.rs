//! Rules that are refused or left out, and mangled ones. `tests/sigma` has those that are compiled.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, process};

use fastrand::Rng;
use quote::quote;

use super::lower::{Answering, Jump};
use super::options::Options;
use super::select::Selection;
use super::{files, lower, options, select};
use crate::errors::Errors;

/// Gives `with` the path of a file with these bytes.
fn with_file<T>(bytes: &[u8], with: impl FnOnce(&str) -> T) -> T {
    static FILES: AtomicUsize = AtomicUsize::new(0);
    let name = format!("episode-{}-{}.yml", process::id(), FILES.fetch_add(1, Ordering::Relaxed));
    let path = env::temp_dir().join(name).display().to_string();
    fs::write(&path, bytes).unwrap();
    let result = with(&path);
    fs::remove_file(path).unwrap();
    result
}

/// Gives `with` what is selected of a file, and the errors.
fn with_selection<T>(
    yaml: &[u8],
    pipeline: &str,
    with: impl FnOnce(Selection<'_>, &Options, String) -> T,
) -> T {
    let select = |attribute| {
        let (mut errors, item) = (Errors::default(), syn::parse_str("enum Rules {}").unwrap());
        let options = options::parse(attribute, &item, &mut errors);
        let files = files::find(&options).unwrap();
        let selection = select::select(&files, &options, &mut errors);
        with(selection, &options, errors.0.iter().map(|error| format!("{error}\n")).collect())
    };
    let pipeline = format!("transformations: [{pipeline}]");
    with_file(yaml, |rules| {
        with_file(pipeline.as_bytes(), |pipeline| {
            select(quote!(rules = #rules, pipeline = #pipeline, source = any))
        })
    })
}

/// The number of rules that are taken, the errors, and the reasons for leaving out.
fn outcome(yaml: impl AsRef<[u8]>) -> (usize, String, String) {
    piped(yaml, "")
}

fn piped(yaml: impl AsRef<[u8]>, pipeline: &str) -> (usize, String, String) {
    with_selection(yaml.as_ref(), pipeline, |selection, _, errors| {
        (
            selection.rules.len(),
            errors,
            selection.left_out.into_iter().map(|(_, reason)| reason + "\n").collect(),
        )
    })
}

const GOOD: &str =
    "title: Good\nname: good\nlogsource: {product: a}\ndetection: {s: {A: 1}, condition: s}\n---\n";

/// Its selection is on line 9, and its condition on line 10.
fn detection(selection: &str, condition: &str) -> String {
    format!(
        "{GOOD}title: T\nlogsource: {{product: a}}\ndetection:\n  s: {selection}\n  condition: {condition}\n"
    )
}

/// It is on line 7.
fn correlation(keys: &str) -> String {
    format!("{GOOD}title: Own\ncorrelation: {{timespan: 1m, generate: true, {keys}}}\n")
}

fn count(more: &str) -> String {
    correlation(&format!("type: event_count, rules: [good], {more}"))
}

#[test]
fn an_invalid_rule_gets_its_line_and_its_cause() {
    let nested =
        |open: &str, close: &str| format!("{}s{}", open.repeat(100_000), close.repeat(100_000));
    let laughs = (1..40).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}], ", n - 1));
    let cases = [
        (detection("{A: 1}", "t"), ":10: the condition names `t`, which is no selection"),
        (detection("{A: 1}", "1 of t*"), ":10: the condition names `t*`, which fits no selection"),
        (detection("{A: 1}", "2 of them"), ":10: the condition has `2` before `of`"),
        (detection("{A: 1}", "(s"), ":10: the condition lacks a `)`"),
        (detection("{A: 1}", "s s"), ":10: the condition has `s` where"),
        (detection("{A: 1}", "s and"), ":10: the condition ends where"),
        (detection("{A: 1}", &nested("(", ")")), ":10: the condition is nested more than"),
        (detection("{A: 1}", &nested("not ", "")), ":10: the condition is nested more than"),
        (detection(&nested("[", "]"), "s"), ":9: "),
        (
            detection(&format!("{{a0: &a0 x, {}}}", String::from_iter(laughs)), "s"),
            ":9: the aliases stand for more",
        ),
        (
            detection(&format!("{{A|windash: '{}'}}", " -a".repeat(30)), "s"),
            ":9: the value has more than the limit",
        ),
        (
            detection(&format!("{{A{}: abc}}", "|base64offset".repeat(30)), "s"),
            ":9: spelt out, the rule passes the limit",
        ),
        (detection("{A|re: '(a'}", "s"), ":9: `(a` is not a regular expression"),
        (detection("{A|re: '(a{999}){999}'}", "s"), ":9: `(a{999}){999}` compiles to more"),
        (detection("{A|cidr: 10.0.0/8}", "s"), ":9: `10.0.0/8` is not a network"),
        (detection("{A|gt: many}", "s"), ":9: `many` is not a decimal number"),
        (
            detection("{A|contain: a}", "s"),
            ":9: there is no modifier `contain`; did you mean `contains`?",
        ),
        (detection("{A|cidr|contains: a}", "s"), ":9: the modifiers `cidr` and `contains`"),
        (detection("{A|base64: 'a*'}", "s"), ":9: `base64` cannot encode a wildcard"),
        (detection("{A|contains: }", "s"), ":9: the value is empty"),
        (detection("{A: {b: 1}}", "s"), ":9: a value"),
        (detection("{A: 1, A: 2}", "s"), ":9: "),
        (detection("{}", "s"), ":9: a selection is empty"),
        (detection("'a", "s"), ": this is not valid YAML"),
        (GOOD.replace("product: a", "category: [a, b]"), ":3: `category`"),
        (GOOD.replace("product", "produce"), ":3: "),
        (GOOD.replace("name: good", "level: severe"), ":2: `severe` is no level"),
        (count("group_by: [A], condition: {gte: 2}"), "did you mean `group-by`?"),
        (count("condition: {gte: -1}"), ":7: `gte` must be a number from 0 up"),
        (count("condition: {gte: 2}").replace("1m", "1x"), ":7: `1x` is no timespan"),
        (
            correlation("type: temporal, rules: [none]"),
            ":7: no rule has the name, id or title `none`",
        ),
        (correlation("type: temporal, rules: [Own]"), ":7: the correlation names itself"),
        (
            correlation("type: value_count, rules: [good], condition: {gte: 2}"),
            ":7: `field` is missing",
        ),
        (
            format!(
                "{GOOD}title: F\nlogsource: {{product: a}}\nfilter: {{s: {{A: 1}}, condition: s}}"
            ),
            ":8: a filter needs `rules`",
        ),
    ];
    for (yaml, expected) in cases {
        let (_, errors, _) = outcome(&yaml);
        assert!(
            errors.contains(expected) && errors.contains("`lenient = true`"),
            "{yaml:.300}\n{errors}"
        );
    }
}

#[test]
fn a_rule_that_cannot_be_exact_is_left_out() {
    let silent = count("condition: {lt: 3}").replace("generate: true,", "")
        + "---\n"
        + &GOOD.replace("good", "other");
    let cases = [
        (detection("{A|hour: 3}", "s"), "line 9: it has `hour`"),
        (detection("{A: 1}", "s | count() > 3"), "line 10: its condition has the old `|`"),
        (detection("{A|re: 'a(?!b)'}", "s"), "line 9: its regular expression has a look-around"),
        (detection("{A|expand: '%x%'}", "s"), "line 9: no pipeline fills its placeholder `%x%`"),
        (count("condition: {lte: 3}"), "cannot say `lte`"),
        (count("condition: {gte: 1, lt: 3}"), "cannot say `lt`"),
        (correlation("type: value_avg, rules: [good]"), "cannot say `value_avg`"),
        (
            correlation("type: temporal, rules: [good], condition: {gte: 2}"),
            "another number than 1",
        ),
        (silent, "line 1: it only serves a correlation that is not compiled"),
    ];
    for (yaml, expected) in cases {
        let (taken, errors, left_out) = outcome(&yaml);
        assert!(
            taken == 1 && errors.is_empty() && left_out.contains(expected),
            "{yaml}\n{errors}{left_out}"
        );
    }
}

#[test]
fn what_a_pipeline_cannot_do_is_an_error_only_where_it_bears_on_a_rule() {
    let two = detection("{B: 1}", "s");
    let on_b = "field_name_conditions: [{type: include_fields, fields: [B]}]";
    for (item, error, left_out) in [
        (
            format!("{{type: hashes_fields, {on_b}}}"),
            ":1: the transformation `hashes_fields` is not supported, and it bears on the rule `T`",
            "",
        ),
        (
            "{type: drop_detection_item, rule_conditions: [{type: new}]}".into(),
            "the condition `new` is not supported",
            "",
        ),
        ("{type: drop_detection_item, rule_cond_op: any}".into(), "must be `and` or `or`", ""),
        ("{type: field_name_prefix, prefx: a}".into(), "did you mean `prefix`?", ""),
        ("{type: replace_string, regex: '('}".into(), "`(` is not a regular expression", ""),
        (
            format!("{{type: drop_detection_item, {on_b}}}"),
            "",
            "the pipeline drops all that it tests",
        ),
        (
            format!("{{type: detection_item_failure, message: no B, {on_b}}}"),
            "",
            "the pipeline refuses it: `no B`",
        ),
    ] {
        let outcome = piped(&two, &item);
        let has = |text: &str, part: &str| {
            text.contains(part) && text.lines().count() == usize::from(!part.is_empty())
        };
        assert!(has(&outcome.1, error) && has(&outcome.2, left_out), "{item}: {outcome:?}");
    }
}

#[test]
fn what_is_seldom_meant_gets_a_warning() {
    let filter = |condition| {
        format!(
            "{GOOD}title: F\nlogsource: {{product: a}}\nfilter: {{rules: any, s: {{A: 2}}, condition: {condition}}}"
        )
    };
    let ordered = |timespan| {
        let ordered_rule = format!(
            "---\ntitle: O\ncorrelation: {{type: temporal_ordered, rules: [Own, good], timespan: {timespan}}}"
        );
        count("condition: {gte: 2}") + &ordered_rule
    };
    for (yaml, expected) in [
        (filter("s"), &["filter"][..]),
        (filter("(not s)"), &[]),
        (ordered("59s"), &["timespan"]),
        (ordered("1m"), &[]),
    ] {
        with_selection(yaml.as_bytes(), "", |selection, _, errors| {
            assert_eq!(
                (&*errors, &*Vec::from_iter(selection.warnings.iter().map(|&(kind, _)| kind))),
                ("", expected)
            );
        });
    }
}

#[test]
fn a_rule_is_woken_by_its_cheap_field_and_reads_the_long_one_only_then() {
    let yaml = detection("{Long|contains: a rare text, Id: 7, Kind: [a, b]}", "s");
    with_selection(yaml.as_bytes(), "", |selection, options, _| {
        let lowered = lower::lower(&selection, options, &syn::parse_quote!(Rules)).unwrap();
        let [source] = &lowered.tables.sources[..] else { panic!("the rules have one source") };
        let patterns = Vec::from_iter(source.scans.iter().map(|scan| &*scan.clauses[0].1[0]));
        assert_eq!(
            (&patterns[..], source.waking_scans),
            (&["1", "7", "*a rare text*", "a"][..], 2)
        );
        assert_eq!(source.wakes, [[0], [1]]);
        assert_eq!(source.checks[3].1, Answering::Text(3, 0, true));
        assert_eq!((source.branches[1].check, source.branches[1].if_so), (2, Jump::Match));
    });
}

#[test]
fn a_file_may_be_saved_in_any_usual_way() {
    let marked = format!("\u{feff}{}", GOOD.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.into_bytes(), utf16] {
        assert_eq!(outcome(bytes), (1, String::new(), String::new()));
    }
    assert!(outcome(b"title: a\nauthor: \xe9").1.contains(":2: the file is not UTF-8"));
    assert!(outcome("# a comment").1.contains("no rule is selected"));
}

/// `MANGLED_RULES` asks for more rounds.
#[test]
fn mangled_rules_never_panic() {
    const SPARES: &str = r#"| |all |re |cidr |base64offset |wide |windash |expand |fieldref |gt * ? \ % ( ) [ ] { } : , ' " - &a *a
        <<: ! ~ null not and of them 0 -1 18446744073709551616 é İ 😀 . \x{ (? [^ {1, \p --- rules: burst generate: true"#;
    let samples = [
        include_str!("../../../tests/sigma/cases/values.yml"),
        include_str!("../../../tests/sigma/cases/windows.yml"),
    ];
    let mut samples = Vec::from_iter(
        samples
            .iter()
            .flat_map(|file| file.split("---"))
            .map(|document| document.split("references").next().unwrap()),
    );
    samples.extend([include_str!("../../../tests/sigma/cases/correlations.yml"); 20]);
    let (spares, mut accepted) = (Vec::from_iter(SPARES.split_whitespace()), 0);
    let rounds = env::var("MANGLED_RULES").map_or(1500, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let mut yaml = samples[random.usize(..samples.len())].to_owned();
        for _ in 0..random.u8(1..4) {
            let start = yaml.floor_char_boundary(random.usize(..=yaml.len()));
            let end = yaml.floor_char_boundary(start + random.usize(..3) * random.usize(..4));
            yaml.replace_range(
                start..end,
                spares.get(random.usize(..spares.len() + 9)).unwrap_or(&""),
            );
        }
        let expand = || {
            with_file(yaml.as_bytes(), |path| {
                super::expand(
                    quote!(rules = #path, source = any),
                    quote!(
                        enum Rules {}
                    ),
                )
            })
        };
        let output = std::panic::catch_unwind(expand)
            .unwrap_or_else(|_| panic!("the macro panicked on {yaml}"));
        assert!(syn::parse2::<syn::File>(output.clone()).is_ok(), "no valid Rust came of {yaml}");
        accepted += u64::from(!output.to_string().contains("compile_error"));
    }
    assert!(
        (rounds / 20..rounds * 19 / 20).contains(&accepted),
        "{accepted} of {rounds} are accepted"
    );
}
