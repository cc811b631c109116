//! Runs `endpoint`'s rules on logs, in rounds that all workers go through together.
//!
//! 1. Each worker reads a block of a log, and tells the leader, worker 0, the times of its lines.
//! 2. The leader follows each log's clock, as `endpoint` does. It says which lines are too late,
//!    up to where no earlier event can still come, and which blocks are next.
//! 3. Each event goes to the owners of its keys, which take it in order of time.
//! 4. Now and then, the leader collects the alerts and takes a checkpoint.

mod block;
mod checkpoint;
mod cursor;
mod detector;
mod leader;
mod messages;
mod output;
mod text;

use std::io;
use std::path::PathBuf;

pub use leader::Leader;
pub use text::{describe, open};
use timely::worker::Worker;

use self::detector::Detector;
use self::messages::{PARTITIONS, Report, Share, Verdict};
use self::text::{Log, Reader};
use crate::peers::Mail;

pub struct Settings {
    pub inputs: Vec<PathBuf>,
    pub state: Option<PathBuf>,
    pub output: Option<PathBuf>,
    pub block: u64,
    /// The most that one worker holds.
    pub keys: usize,
    pub prints: bool,
}

/// `threads` is the number of workers in this process.
pub fn work(
    worker: &mut Worker,
    logs: &[Log],
    mut leader: Option<Leader>,
    settings: &Settings,
    threads: usize,
) -> io::Result<()> {
    let workers = worker.peers();
    let saved = leader.as_mut().map(|leader| leader.take_saved().split(workers));
    let saved: Vec<Share> = Mail::new(worker).deal(worker, saved.unwrap_or_default());
    let mut detector = Detector::new(logs, saved, settings.keys / PARTITIONS.div_ceil(workers))?;

    let (mut summaries, mut verdicts) = (Mail::new(worker), Mail::<Verdict>::new(worker));
    let (mut events, mut reports) = (Mail::new(worker), Mail::<Report>::new(worker));
    let (mut reader, mut next) = (Reader::new(logs, threads), None);
    loop {
        let read = next.map(|block| block::read(&mut reader, block)).transpose()?;
        let (summary, found) = read.unzip();
        let summaries = summaries.gather(worker, summary);

        let judged = leader.as_mut().map(|leader| leader.judge(summaries)).transpose()?;
        let verdict = verdicts.deal(worker, judged.unwrap_or_default()).pop();
        let verdict = verdict.ok_or_else(|| io::Error::other("the leader gave no verdict"))?;

        let in_time = found.into_iter().flatten().filter_map(|event| verdict.admit(event));
        let dealt = events.deal(worker, messages::by_owner(in_time, workers));
        detector.take(dealt.into_iter().flatten(), verdict.horizon)?;

        if let Some(saves) = verdict.report {
            let reports = reports.gather(worker, detector.report(saves)?);
            leader.as_mut().map(|leader| leader.commit(reports)).transpose()?;
        }
        if verdict.is_last {
            return Ok(());
        }
        next = verdict.next;
    }
}
