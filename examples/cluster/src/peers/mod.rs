//! Starts the workers of this process, and joins them to those of the others.

mod connect;
mod failure;
mod mail;

use std::io;
use std::time::Duration;

pub use failure::{end, note_progress};
pub use mail::Mail;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};
use timely::worker::Worker;
use timely::{CommunicationConfig, WorkerConfig};

pub struct Network {
    pub communication: CommunicationConfig,
    pub worker: WorkerConfig,
    pub timeout: Duration,
}

impl Network {
    pub fn has_peers(&self) -> bool {
        matches!(self.communication, CommunicationConfig::Cluster { .. })
    }

    pub fn threads(&self) -> usize {
        match self.communication {
            CommunicationConfig::Thread => 1,
            CommunicationConfig::Process(threads)
            | CommunicationConfig::ProcessBinary(threads)
            | CommunicationConfig::Cluster { threads, .. } => threads,
        }
    }

    pub fn is_first(&self) -> bool {
        !matches!(self.communication, CommunicationConfig::Cluster { process: 1.., .. })
    }
}

/// Every process must describe its `task` alike. An error in one worker ends the process, since
/// the others would wait for it for ever.
pub fn run(
    Network { communication, worker, timeout }: Network,
    task: &str,
    work: impl Fn(&mut Worker) -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<()> {
    let (builders, guard) = match communication {
        CommunicationConfig::Cluster { threads, process, addresses, zerocopy, report } => {
            let task = format!("{task}, with -n {} -w {threads}", addresses.len());
            let sockets = connect::all(&addresses, process, &task, timeout)?;
            if report {
                example_common::say!("cluster: process {process} has met all the others");
            }
            failure::watch(timeout);
            let hooks = Hooks::default();
            let build = if zerocopy {
                ProcessBuilder::new_bytes_vector
            } else {
                ProcessBuilder::new_typed_vector
            };
            let local = build(threads, hooks.refill.clone(), None);
            let (builders, guard) =
                initialize_networking_from_sockets(local, sockets, process, threads, hooks)?;
            (builders.into_iter().map(AllocatorBuilder::Tcp).collect(), Box::new(guard) as _)
        }
        alone => alone.try_build().map_err(io::Error::other)?,
    };
    let work = move |worker: &mut Worker| work(worker).unwrap_or_else(|error| end(error));
    let workers = timely::execute::execute_from(builders, guard, worker, work);
    workers.and_then(|workers| workers.join().into_iter().collect()).map_err(io::Error::other)
}

/// Works, or sleeps, for as long as `is_waiting`.
pub fn wait(worker: &mut Worker, is_waiting: impl FnMut() -> bool) {
    worker.step_or_park_while(None, is_waiting);
    note_progress();
}
