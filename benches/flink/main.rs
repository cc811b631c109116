//! Three steps by user, beside Flink CEP: `cargo bench --bench flink -- FOLDER_OF_JARS`.
//!
//! The jars are in `lib` of a Flink 2 release, and of the PyPI package `apache-flink-libraries`.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use episode_runtime::{Episodes, Key, Keyed, Tracer};

const EVENTS: usize = 2_000_000;
const USERS: u16 = 1000;
/// An event comes every millisecond, so a window holds 15 events of each user.
const WINDOW: u64 = 15_000;
const RUNS: usize = 5;

struct Event {
    user: u16,
    kind: u8,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = 1, by = user)]
enum Rule {
    #[episode(
        Event { user, kind: 0 }, Event { user, kind: 1 }, Event { user, kind: 2 },
        within = WINDOW, overlap = false,
    )]
    Takeover,
}

/// How many alerts there are, and the sum of their times.
type Checksum = (u64, u64);

fn main() -> Result<(), Box<dyn Error>> {
    let jars = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let jars = jars.ok_or("name the folder of Flink's jars, with its whole path")?;
    let mut random = fastrand::Rng::with_seed(1);
    let events = Vec::from_iter(
        (0..EVENTS).map(|_| Event { user: random.u16(..USERS), kind: random.u8(..3) }),
    );

    let add = |(count, sum): Checksum, time| (count + 1, sum + time);
    let (keyed, expected) = fastest(|| {
        let mut keyed = Keyed::<Key, Rule>::new();
        (0..).zip(&events).fold((0, 0), |checksum, (time, event)| {
            let alerts = keyed.route_at(time, event).expect("time moves forward");
            alerts.map(|(_, alert)| alert.time()).fold(checksum, add)
        })
    });
    let (tracer, traced) = fastest(|| {
        let mut tracer = Tracer::<Key, Rule, u64>::new();
        (0..).zip(&events).fold((0, 0), |checksum, (time, event)| {
            let traces = tracer.route_at(time, event, || time).expect("time moves forward");
            traces
                .filter_map(|(_, trace)| trace.steps().last().map(|(_, &note)| note))
                .fold(checksum, add)
        })
    });
    let (flink, matched) = flink(&jars, &events)?;
    if traced != expected || matched != expected {
        return Err(format!("the alerts differ: {expected:?}, {traced:?} and {matched:?}").into());
    }
    println!(
        "{} alerts; ns per event: Keyed {keyed:.1}, Tracer {tracer:.1}, Flink CEP {flink:.0}",
        expected.0
    );
    Ok(std::fs::write(
        concat!(env!("CARGO_TARGET_TMPDIR"), "/flink.txt"),
        format!("{keyed} {tracer} {flink}"),
    )?)
}

/// In nanoseconds per event.
fn fastest(mut run: impl FnMut() -> Checksum) -> (f64, Checksum) {
    let runs = (0..RUNS).map(|_| {
        let (start, checksum) = (Instant::now(), run());
        (start.elapsed(), checksum)
    });
    let (time, checksum) = runs.min().unwrap_or_default();
    (time.as_nanos() as f64 / EVENTS as f64, checksum)
}

fn flink(jars: &str, events: &[Event]) -> Result<(f64, Checksum), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("flink");
    std::fs::create_dir_all(&folder)?;
    let bytes =
        events.iter().flat_map(|event| (event.user << 2 | u16::from(event.kind)).to_be_bytes());
    std::fs::write(folder.join("events"), Vec::from_iter(bytes))?;
    let classes = std::env::join_paths([Path::new(jars).join("*"), folder.clone()])?;
    let run = |program: &str, arguments: &[&str]| -> Result<String, Box<dyn Error>> {
        let mut command = Command::new(program);
        let output = command.current_dir(&folder).arg("-cp").arg(&classes).args(arguments).output();
        let output = output.map_err(|error| format!("cannot run {program}: {error}"))?;
        if !output.status.success() {
            return Err(
                format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into()
            );
        }
        Ok(String::from_utf8(output.stdout)?)
    };
    run(
        "javac",
        &["-proc:none", "-d", ".", concat!(env!("CARGO_MANIFEST_DIR"), "/flink/Race.java")],
    )?;
    let (window, runs) = (WINDOW.to_string(), RUNS.to_string());
    let printed = run("java", &["-XX:+UseParallelGC", "-Xms4g", "Race", "events", &window, &runs])?;
    let numbers = printed.split_whitespace().map(str::parse).collect::<Result<Vec<u64>, _>>()?;
    let fastest = numbers.as_chunks().0.iter().min().ok_or("Flink printed no result")?;
    let &[nanos, count, sum] = fastest;
    Ok((nanos as f64 / EVENTS as f64, (count, sum)))
}
