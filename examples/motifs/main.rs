//! Counts four DNA motifs, as subsequences, in every window of 24 bases.
//!
//! `cargo run --release --example motifs [FILE | -]`

mod fasta;

use std::io::{self, BufRead, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use episode_runtime::{Counter, Counts, Episodes};
use example_common::input;
use fasta::Piece;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 24)]
enum Motif {
    #[episode("GATTACA")]
    Gattaca,
    #[episode("TATAAT")]
    Pribnow,
    #[episode("TTGACA")]
    Minus35,
    #[episode("GGATCC")]
    BamHi,
    #[episode(given = [Minus35], then = [Pribnow])]
    Promoter,
}

const SAMPLE_BASES: usize = 1 << 26;
const SAMPLE_SEED: u64 = 24;

fn main() -> ExitCode {
    const USAGE: &str = "usage: motifs [FILE | -]";
    let result = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => scan_sample(),
        [flag] if flag == "-h" || flag == "--help" => writeln!(io::stdout(), "{USAGE}"),
        [path] => {
            input::open(path).and_then(|mut input| scan(&mut input)).map_err(input::about(path))
        }
        _ => {
            example_common::say!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    input::exit(result)
}

fn scan_sample() -> io::Result<()> {
    writeln!(io::stdout(), "No file given: scanning a random sequence (seed {SAMPLE_SEED}).\n")?;
    let mut random = fastrand::Rng::with_seed(SAMPLE_SEED);
    let mut sample = b">random\n".to_vec();
    sample.extend((0..SAMPLE_BASES).map(|_| b"ACGT"[usize::from(random.u8(..4))]));
    scan(&mut io::BufReader::with_capacity(1 << 18, &sample[..]))
}

fn scan(input: &mut dyn BufRead) -> io::Result<()> {
    let mut counter = Counter::<Motif>::new();
    let mut totals = Counts::default();
    let (mut records, mut bases) = (0_u64, 0_u64);
    let (started, mut counting) = (Instant::now(), Duration::ZERO);
    fasta::read(input, |piece| match piece {
        // A fresh counter for each record, so that no window crosses two.
        Piece::NewRecord => {
            totals += counter.counts();
            counter.reset();
            records += 1;
        }
        Piece::Bases(run) => {
            if bases == 0
                && 2 * run.iter().filter(|base| b"ACGTN-".contains(base)).count() < run.len()
            {
                example_common::say!(
                    "motifs: warning: most letters at the start are not DNA or RNA, and match nothing"
                );
            }
            let started = Instant::now();
            counter.feed(run);
            counting += started.elapsed();
            bases += run.len() as u64;
        }
    })?;
    totals += counter.counts();
    let [counting, overall] =
        [counting, started.elapsed()].map(|time| bases as f64 / time.as_nanos().max(1) as f64);

    let mut out = example_common::output::Stdout;
    for (label, count) in
        [("records", records), ("bases", bases), ("windows of 24", totals.windows())]
    {
        writeln!(out, "{label:<18}{:>14}", grouped(count))?;
    }
    writeln!(out)?;
    for (label, count) in [
        ("GATTACA", totals[Motif::Gattaca]),
        ("TATAAT", totals[Motif::Pribnow]),
        ("TTGACA", totals[Motif::Minus35]),
        ("GGATCC", totals[Motif::BamHi]),
        ("all four", totals.all()),
        ("TTGACA and TATAAT", totals[Motif::Promoter]),
    ] {
        let percent = 100.0 * count as f64 / totals.windows().max(1) as f64;
        writeln!(out, "{label:<18}{:>14}  {percent:5.1}%", grouped(count))?;
    }
    match totals.confidence(Motif::Promoter) {
        Some(confidence) => writeln!(out, "\nTTGACA ⇒ TATAAT has confidence {confidence:.4}")?,
        None => writeln!(out, "\nTTGACA ⇒ TATAAT has no confidence: no window contains TTGACA")?,
    }
    writeln!(
        out,
        "throughput: {counting:.2} GB/s counting, {overall:.2} GB/s with reading and parsing"
    )
}

fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
