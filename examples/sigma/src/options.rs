//! The command line.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use example_common::time::{self, DateOrder};

use crate::detect::evidence::Header;

/// Lowest first.
pub const LEVELS: [&str; 5] = ["informational", "low", "medium", "high", "critical"];

/// Scans logs with the Sigma rules that SIGMA_RULES named at build time, and prints alerts as JSON lines.
#[derive(clap::Parser)]
#[command(version)]
pub struct Options {
    /// Files, folders, or `-` for standard input: .evtx or JSON, gzipped, in a zip or plain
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
    /// The field that holds each record, as an object or as JSON text
    #[arg(long, value_name = "FIELD")]
    pub inside: Option<String>,
    /// How to read a date such as 3/4/2026: month-first or day-first
    #[arg(long, value_name = "ORDER")]
    pub dates: Option<DateOrder>,
    /// Take a record once if several files have it. With `--unique=false`, every copy counts
    #[arg(long, default_value_t = true, default_missing_value = "true", num_args = 0..=1, require_equals = true, action = clap::ArgAction::Set)]
    pub unique: bool,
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
    /// Show only rules with one of these tags, such as attack.t1110
    #[arg(long, value_delimiter = ',')]
    pub tag: Vec<String>,
    /// Show only these hosts
    #[arg(long, value_delimiter = ',')]
    host: Vec<String>,
    /// Show nothing before this time, such as 2026-03-03 or 2026-03-03T10:00:00Z
    #[arg(long, value_name = "TIME", value_parser = |text: &str| bound(text, "00:00:00"))]
    since: Option<Duration>,
    /// Show nothing after this time. A date stands for its end
    #[arg(long, value_name = "TIME", value_parser = |text: &str| bound(text, "23:59:59.999999999"))]
    until: Option<Duration>,
    /// Join the alerts of one rule, host, key and command line that follow each other this closely
    #[arg(long, value_name = "SECONDS")]
    pub group: Option<u32>,
    /// In place of alerts, say for each host what was logged, and which rules could not see
    #[arg(long, conflicts_with_all = ["csv", "excel", "group", "record"])]
    pub coverage: bool,
    /// List the rules that were compiled and those that were left out, and scan nothing
    #[arg(long, conflicts_with = "logs")]
    pub rules: bool,

    /// Add the whole record to each alert
    #[arg(long)]
    pub record: bool,
    /// Write a timeline for a spreadsheet
    #[arg(long)]
    csv: bool,
    /// The same, with a byte-order mark and CRLF
    #[arg(long)]
    pub excel: bool,
    /// End with the summary even if there is no terminal
    #[arg(long)]
    pub summary: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

fn bound(text: &str, time_of_day: &str) -> Result<Duration, &'static str> {
    let time = time::parse(text).or_else(|| time::parse(&format!("{text} {time_of_day}")));
    time.ok_or("write a date such as 2026-03-03, or a time such as 2026-03-03T10:00:00Z")
}

impl Options {
    pub fn is_csv(&self) -> bool {
        self.csv || self.excel
    }

    pub fn is_product(&self, name: &str) -> bool {
        self.product.as_ref().is_some_and(|product| product.eq_ignore_ascii_case(name))
    }

    pub fn group(&self) -> Option<Duration> {
        self.group.map(|seconds| Duration::from_secs(seconds.into()))
    }

    pub fn narrows(&self) -> bool {
        self.since.or(self.until).is_some() || !self.host.is_empty()
    }

    /// A record with no time may be within any bounds. A host may be named without its domain.
    pub fn shows(&self, Header { time, host, .. }: &Header) -> bool {
        let host = host.as_deref().unwrap_or_default();
        let is_it = |name: &String| {
            [host, host.split('.').next().unwrap_or(host)]
                .iter()
                .any(|spelling| spelling.eq_ignore_ascii_case(name))
        };
        time.is_none_or(|time| {
            self.since <= Some(time) && self.until.is_none_or(|until| time <= until)
        }) && (self.host.is_empty() || self.host.iter().any(is_it))
    }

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
