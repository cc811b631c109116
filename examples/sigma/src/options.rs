//! The command line.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

/// Lowest first.
pub const LEVELS: [&str; 5] = ["informational", "low", "medium", "high", "critical"];

/// Scans logs with the Sigma rules that SIGMA_RULES named at build time, and prints alerts as JSON lines.
#[derive(clap::Parser)]
pub struct Options {
    /// Files, folders, or `-` for standard input: .evtx or JSON, gzipped or not
    #[arg(value_name = "LOG")]
    pub logs: Vec<PathBuf>,

    /// What the records are, if they are no Windows events; for example `aws`
    #[arg(long)]
    pub product: Option<String>,
    /// For example `webserver`
    #[arg(long)]
    pub category: Option<String>,
    /// For example `cloudtrail`
    #[arg(long)]
    pub service: Option<String>,
    /// The field with a record's time, if it is not a usual one
    #[arg(long, value_name = "FIELD")]
    pub time: Option<String>,
    /// How far out of order the records of a pipe may be
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    disorder: u32,

    /// The lowest level to show
    #[arg(long, value_parser = LEVELS, ignore_case = true)]
    pub level: Option<String>,
    /// Rules not to show: ids with commas between them, or a file of ids
    #[arg(long, value_name = "IDS")]
    pub exclude: Vec<String>,
    /// List the rules that were compiled and those that were left out, and scan nothing
    #[arg(long, conflicts_with = "logs")]
    pub rules: bool,

    /// Add the whole record to each alert
    #[arg(long)]
    pub record: bool,
    /// Write a timeline for a spreadsheet
    #[arg(long)]
    pub csv: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Options {
    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        self.threads.map_or_else(cores, usize::from)
    }

    pub fn disorder(&self) -> Duration {
        Duration::from_secs(self.disorder.into())
    }

    /// The product, the category and the service, or nothing for Windows events.
    pub fn source(&self) -> Option<[&str; 3]> {
        match [&self.product, &self.category, &self.service]
            .map(|part| part.as_deref().unwrap_or_default())
        {
            [product, "", ""] if product.is_empty() || product.eq_ignore_ascii_case("windows") => {
                None
            }
            source => Some(source),
        }
    }
}
