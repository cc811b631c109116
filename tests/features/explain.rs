//! What `explain()` says of the rules.

use std::time::Duration;

use episode_runtime::Episodes;

struct Tx<'a> {
    card: u32,
    cents: u64,
    shop: &'a str,
}

const PATIENCE: Duration = Duration::from_secs(5);
const MANY: u8 = 9;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Tx<'_>, within = "90m", by = card)]
enum Fraud {
    #[episode(
        Tx { card, cents, .. } let first: u64 = *cents,
        !Tx { card, cents: 0, .. },
        Tx { card, cents, .. } if *cents > 5_000 where *cents > 100 * *first after "10m" within "1h",
        cooldown = PATIENCE,
    )]
    Tested,
    #[episode([Tx { card, shop, .. }; distinct(shop) >= MANY within "1m"], latch = true, for = "30s", keep = "2m")]
    Spree,
    #[episode(!Tx { card, .. } within "1d", [Tx { card, .. }; 3], !Tx { card, .. } within "1500ms", alert = false)]
    Burst,
    #[episode(all_of = [Tested, Spree], within = "2d", overlap = false)]
    Both,
}

#[test]
fn the_text_has_each_rule_as_it_is_written() {
    let expected = "\
Fraud: within = 1h30m

Tested, within = 1h30m
  1. Tx { card, cents, .. } let first: u64 = *cents, by = card
     !Tx { card, cents: 0, .. }
  2. Tx { card, cents, .. } if *cents > 5_000 where *cents > 100 * *first after 10m within 1h, by = card
  alerts on every event that ends it
  is quiet for PATIENCE after an alert

Spree, within = 1h30m
  1. [Tx { card, shop, .. }; distinct(shop) >= MANY within 1m], by = card
  alerts only once it has been true for 30s
  latches until it leaves its window, and for 2m more

Burst, within = 1h30m
     !Tx { card, .. } within 1d
  1. Tx { card, .. }, by = card
  2 to 3. Tx { card, .. }, by = card
  waits out !Tx { card, .. } within 1s500ms
  never alerts

Both, within = 2d
  needs all of Tested, Spree, in any order
  starts afresh after an alert
";
    let text = Fraud::explain().to_string();
    assert!(text.starts_with(expected) && text.contains("`tr` has each node's step"), "{text}");
}

#[test]
fn text_from_a_step_stays_text_in_the_chart() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = &str, within = 5)]
    enum Odd {
        #[episode(
            "\"] --> x[<b>&amp; `a` $$b$$ fa:fa-car %%{init}%% | #35; direction TB\n1. **é** www.a.b\\"
        )]
        Only,
    }
    let chart = Odd::explain().mermaid().to_string();
    let [_, step, _, _] = Vec::from_iter(chart.lines())[..] else { panic!("{chart}") };
    let label = step.strip_prefix("    n0[\"").and_then(|rest| rest.strip_suffix("\"]")).unwrap();
    assert!(
        !label.contains(['"', '<', '&', '`', '$', '%', '|', '*', '\\'])
            && !label.contains("direction ")
            && !label.contains("fa-")
    );
    let mut parts = label.split('#');
    let first = parts.next().unwrap().to_owned();
    let decoded =
        parts.map(|part| part.split_once(';').unwrap()).fold(first, |text, (code, rest)| {
            format!("{text}{}{rest}", char::from_u32(code.parse().unwrap()).unwrap())
        });
    assert_eq!(
        decoded,
        r#""\"] --> x[<b>&amp; `a` $$b$$ fa:fa-car %%{init}%% | #35; direction TB\n1. **é** www.a.b\\""#
    );
}
