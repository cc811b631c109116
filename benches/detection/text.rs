//! Conditions on text in a `Monitor`, beside plain guards.

use std::hint::black_box;

use episode_runtime::{Episodes, Monitor, Reads, TimeWindow};

use crate::process::{self, Process, Start};
use crate::rounds::{Race, Workload};

#[allow(
    unused_parens,
    clippy::eq_op,
    clippy::nonminimal_bool,
    clippy::double_parens,
    reason = "the conditions are random"
)]
mod generated {
    use super::{Named, Process};
    include!(concat!(env!("OUT_DIR"), "/like.rs"));
    include!(concat!(env!("OUT_DIR"), "/baselines.rs"));
    include!(concat!(env!("OUT_DIR"), "/literals.rs"));
}
use generated::*;

pub struct Named<'a> {
    kind: u8,
    name: &'a str,
}

macro_rules! rule {
    ($($name:ident: $($step:tt)*)?) => {$(
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = Process<'_>, within = 1)]
        enum $name {
            #[episode($($step)*)]
            Only,
        }
    )?};
}
rule!(LikeAnywhere: e if e.line like "* -encoded*");
rule!(Contains: e if e.line.contains(" -encoded"));
rule!(LikeAtEnd: e if e.image like r"*\whoami.exe");
rule!(EndsWith: e if e.image.ends_with(r"\whoami.exe"));

pub fn workloads() -> Vec<Workload<'static>> {
    macro_rules! sets {
        ($($like:ident $plain:ident),*) => {[$({
            let workload = beside_guards::<$like, $plain>(format!("text {}", $like::EPISODES.len()), process::starts(), process::starts_in_lower_case());
            #[cfg(feature = "rivals")]
            let workload = with_rival::<$like>(workload);
            workload
        }),*]};
    }
    let mut planted = process::starts_in_lower_case();
    for start in planted.iter_mut().step_by(50) {
        (start.image, start.line) = (r"c:\windows\whoami.exe", "powershell -encoded");
    }
    let others = [
        beside_guards::<LikeAnywhere, Contains>(
            "contains".into(),
            planted.clone(),
            planted.clone(),
        ),
        beside_guards::<LikeAtEnd, EndsWith>("ends_with".into(), planted.clone(), planted),
        literals(),
        shared_literal(),
    ];
    sets!(Like10 Plain10, Like100 Plain100, Like1000 Plain1000).into_iter().chain(others).collect()
}

/// The number of alerts of each event.
fn alerts<M: Reads<E> + TimeWindow<Span = u64>, E>(events: &[E]) -> impl Iterator<Item = usize> {
    let mut monitor = Monitor::<M>::new();
    let push =
        move |(time, event)| monitor.push_at::<E>(time, event).expect("time moves forward").len();
    (0..).zip(black_box(events)).map(push)
}

fn beside_guards<Like, Plain>(
    name: String,
    events: Vec<Start>,
    lowered: Vec<Start>,
) -> Workload<'static>
where
    Like: Reads<Start> + TimeWindow<Span = u64>,
    Plain: Reads<Start> + TimeWindow<Span = u64>,
{
    assert!(alerts::<Like, _>(&events).eq(alerts::<Plain, _>(&lowered)), "{name}");
    let time = move |race: &mut Race| {
        race.time("like", events.len(), || alerts::<Like, _>(&events).sum::<usize>());
        race.time("guards", events.len(), || alerts::<Plain, _>(&lowered).sum::<usize>());
    };
    (name, Box::new(time))
}

#[cfg(feature = "rivals")]
fn with_rival<M>((name, mut ours): Workload<'static>) -> Workload<'static>
where
    M: crate::sigma::Sigma + Reads<Start> + TimeWindow<Span = u64>,
{
    let events = process::starts();
    let rivals = crate::sigma::WAYS
        .map(|(way, index, filter)| (way, crate::sigma::matcher::<M>(index, filter)));
    for (way, matches) in &rivals {
        assert!(
            events.iter().map(matches).eq(alerts::<M, _>(&events)),
            "{way} disagrees on {name}"
        );
    }
    let time = move |race: &mut Race| {
        ours(race);
        for (way, matches) in &rivals {
            race.time(way, events.len(), || events.iter().map(matches).sum::<usize>());
        }
    };
    (name, Box::new(time))
}

/// Half the events have a name that some rule has, and a quarter of those its kind too.
fn literals() -> Workload<'static> {
    let mut random = fastrand::Rng::with_seed(9);
    let event = |_| Named { kind: random.u8(..4), name: NAMES[random.usize(..NAMES.len())] };
    let events = Vec::from_iter((0..1 << 18).map(event));
    let rules: hashbrown::HashMap<&str, u8> =
        (0..600).map(|at| (NAMES[at], (at / 2 % 4) as u8)).collect();
    let look_up = move |event: &Named| usize::from(rules.get(event.name) == Some(&event.kind));
    assert!(events.iter().map(&look_up).eq(alerts::<Literals, _>(&events)));
    let time = move |race: &mut Race| {
        race.time("patterns", events.len(), || alerts::<Literals, _>(&events).sum::<usize>());
        race.time("hash lookup", events.len(), || {
            black_box(&events).iter().map(&look_up).sum::<usize>()
        });
    };
    ("literals".into(), Box::new(time))
}

/// 300 patterns that begin alike, on a megabyte that holds all their parts, but in the wrong order.
fn shared_literal() -> Workload<'static> {
    let options = String::from_iter((0..300).map(|number| format!("-x{number} ")));
    let line = (options + &"powershell ".repeat(100_000)).leak();
    let events = [Process { line, ..process::starts()[0] }];
    assert!(
        alerts::<SharedLiteral, _>(&events).chain(alerts::<OwnLiterals, _>(&events)).eq([0, 0])
    );
    let time = move |race: &mut Race| {
        race.time("shared", events[0].line.len(), || {
            alerts::<SharedLiteral, _>(&events).sum::<usize>()
        });
        race.time("plain", events[0].line.len(), || {
            alerts::<OwnLiterals, _>(&events).sum::<usize>()
        });
    };
    ("shared literal".into(), Box::new(time))
}
