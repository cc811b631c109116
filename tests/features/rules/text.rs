//! `like` and `ilike`.

use std::time::Duration;

use allocation_counter::measure;
use episode_runtime::{Episodes, Monitor, Reads, TimeWindow};

struct Start<'a> {
    image: &'a str,
    line: &'a str,
}

/// The names of the rules that one event completes.
fn fired<M: Reads<E> + TimeWindow<Span = u64>, E>(event: E) -> String {
    let mut monitor = Monitor::<M>::new();
    monitor.push_at::<E>(0, event).unwrap().map(|alert| alert.episode().episode_name()).collect()
}

#[test]
fn a_pattern_is_literal_but_for_its_wildcards() {
    rules!(Rule(event = &str, within = 1)
        A[text if text like r"*\cmd.exe"]
        B[text if text ilike r"*\CMD.exe"]
        C[text if text like "a?c"]
        D[text if text like ["[*][?][[]", "[a]"]]
        E[text if text like "a*z"]
        F[text if text like [] || text like ""]
        G[text if text ilike "é"]
    );
    let texts =
        [r"C:\cmd.exe", r"C:\Cmd.EXE", "cmd.exe", "a€c", "ac", "*?[", "[a]", "a", "a\nz", "", "É"];
    assert_eq!(texts.map(fired::<Rule, _>), ["AB", "B", "", "C", "", "D", "D", "", "E", "F", ""]);
}

#[test]
fn the_operators_mix_with_ordinary_rust() {
    impl Rule {
        const SHELLS: &[&str] = &["*sh"];
    }
    fn like(text: &str) -> bool {
        text.len() == 2
    }
    rules!(Rule(event = Start<'_>, within = 1)
        A[Start { image, .. } if image like Self::SHELLS]
        B[Start { image: ilike, .. } if like(ilike) && matches!(ilike, like if like.is_ascii())]
        C[Start { image, line } if let Some(image) = line.strip_prefix(image) && image like ["*-c*", "*-e*"]]
        D[start if start.line.split(' ').any(|word| word like "-?") && !start.image like "s*"]
    );
    let events = [("sh", "sh -c"), ("bash", "x -c"), ("a-c", "a-c")];
    assert_eq!(
        events.map(|(image, line)| fired::<Rule, _>(Start { image, line })),
        ["ABC", "AD", ""]
    );
}

#[test]
fn a_match_is_found_wherever_it_lies_in_a_long_text() {
    const LONG: &[&str] = &[concat!(
        "*0123456789abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        "0123456789abcdefghijklmnopqrstuvwxyz*"
    )];
    rules!(Rule(event = &str, within = 1)
        A[text if text ilike "*NEEDLE*"]
        B[text if text like "*needle"]
        C[text if text like "needle*"]
        D[text if text like "*Needle*"]
        L[text if text like LONG]
    );
    let long = LONG[0].trim_matches('*');
    for before in 0..1000 {
        for after in [0, 1, 400] {
            let fired = |core: &str| {
                fired::<Rule, &str>(&format!("{}{core}{}", ".".repeat(before), ".".repeat(after)))
            };
            let ends = format!(
                "A{}{}",
                ["", "B"][usize::from(after == 0)],
                ["", "C"][usize::from(before == 0)]
            );
            assert_eq!([fired("needle"), fired("Needle"), fired(long)], [&ends, "AD", "L"]);
            assert_eq!(fired(&long[..long.len() - 1]), "");
        }
    }
}

/// Work that grew with the square of the length would take hours here.
#[test]
fn a_million_repeats_of_a_core_are_read_through() {
    rules!(Indexed(event = &str, within = 1)
        A[text if text like ["*abab*ab?b*c", "*a*a*a*a*a*c*"]]
        B[text if text ilike "*AB*"]
    );
    rules!(InPlace(event = &str, within = 1) A[text if text like "*a*a*abab?b*c"]);
    for (end, indexed, in_place) in [("", "B", ""), ("c", "AB", "A")] {
        let text = "ab".repeat(1_000_000) + end;
        assert_eq!(
            [fired::<Indexed, &str>(&text), fired::<InPlace, &str>(&text)],
            [indexed, in_place]
        );
    }
}

rules!(Explained(event = Start<'_>, within = "1s")
    Woken[Start { image, line } if image ilike ["*a*", "*b*"] && line.len() > 3]
    Negated[start if !start.image like "*c*"]
    Plain[Start { line, .. } if line.len() > 9]
);

#[test]
fn explain_lists_the_steps_that_no_hit_wakes() {
    let explanation = Explained::explain().to_string();
    let (_, tried) = explanation.split_once("tried on every event").expect(&explanation);
    assert!(explanation.contains("indexed: event.image"), "{explanation}");
    assert_eq!(["Woken", "Negated", "Plain"].map(|rule| tried.contains(rule)), [false, true, true]);
}

#[test]
fn only_the_first_event_allocates() {
    let (mut monitor, line) = (Monitor::<Explained>::new(), "ab".repeat(1000));
    let mut push =
        || monitor.push_at(Duration::ZERO, Start { image: &line, line: "line" }).unwrap().len();
    assert_eq!(push(), 2);
    assert_eq!(measure(|| assert_eq!(push(), 2)).count_total, 0);
}

/// Work that grew with the patterns times the text would take minutes here.
#[test]
fn patterns_that_share_a_literal_share_one_pass() {
    fn list(pattern: fn(usize) -> String) -> &'static [&'static str] {
        Vec::from_iter((0..2000).map(|number| &*pattern(number).leak())).leak()
    }
    use episode_runtime::__private::{Clause, Index};
    let hits = |pattern: fn(usize) -> String, text: &str| {
        let clauses = (0..).zip(list(pattern).chunks(1)).map(|(id, patterns)| Clause {
            id,
            folds: true,
            patterns,
        });
        let mut hits = 0;
        Index::new().scan(&Vec::from_iter(clauses), text, &mut |_| hits += 1);
        hits
    };
    let (shells, options) =
        ("PowerShell ".repeat(50_000), String::from_iter((0..2000).map(|n| format!("-x{n};"))));
    assert_eq!(hits(|n| format!("*powershell*-x{n};*"), &(options.clone() + &shells)), 0);
    assert_eq!(hits(|n| format!("*powershell*-x{n};*"), &(shells.clone() + "-x7;")), 1);
    assert_eq!(hits(|n| format!("*powershell?-x{n};*"), &(shells.clone() + "-x7;")), 1);
    assert_eq!(hits(|n| format!("*-x{n};*powershell?!*"), &(options + &shells)), 0);
    // Each is reported once, however often it is found.
    assert_eq!(hits(|_| "*shell*".into(), &shells), 2000);
}

/// Reading the whole text each time would take minutes here.
#[test]
fn the_end_of_a_pattern_reads_only_the_end_of_the_text() {
    rules!(Rule(event = &str, within = 1) A[text if text like "*????????????????????????????????????????b"]);
    let long = "é".repeat(2_000_000);
    assert!((0..2000).all(|_| fired::<Rule, &str>(&long).is_empty()));
    assert_eq!([40, 39].map(|len| fired::<Rule, &str>(&("é".repeat(len) + "b"))), ["A", ""]);
}
