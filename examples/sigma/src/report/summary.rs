//! What to read first, on one screen.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;

use episode_runtime::{Episodes, Sigma};
use example_common::output::printable;
use terminal_size::{Height, Width, terminal_size_of};

use super::{Span, minute};
use crate::detect::evidence::Header;
use crate::escape::CUT;
use crate::options::LEVELS;
use crate::rules::{Threat, rank};

/// These four bound the memory.
const MOST_USERS: usize = 20_000;
const MOST_HOSTS: usize = 20_000;
const MOST_HOSTS_OF_RULE: usize = 999;
const MOST_BUCKETS: usize = 4096;
/// Columns and lines, where there is no terminal to ask.
const SCREEN: (usize, usize) = (120, 50);
/// With fewer columns, a rule takes two lines.
const WIDE: usize = 110;
/// Those of the totals, the headings, the users, the chart and the coverage, and the next prompt.
const OTHER_LINES: usize = 14;
const HIGH: usize = 3;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

#[derive(Default)]
pub struct Summary {
    /// By variant.
    rules: BTreeMap<usize, OfRule>,
    /// By name in lower case, its place in `hosts`.
    places: HashMap<String, usize>,
    /// Each name, with its alerts by level.
    hosts: Vec<(String, [u64; LEVELS.len()])>,
    /// By level, the alerts of each user.
    users: [BTreeMap<String, u64>; LEVELS.len()],
    /// Alerts by their second, less its lowest `coarseness` bits.
    buckets: BTreeMap<u64, u64>,
    coarseness: u32,
    span: Span,
}

#[derive(Default)]
struct OfRule {
    count: u64,
    span: Span,
    hosts: BTreeSet<usize>,
}

/// Safe to print, and at most so many characters.
fn fitted(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= width {
        text
    } else {
        text.chars().take(width.saturating_sub(1)).chain([CUT]).collect()
    }
}

fn by_level(counts: [u64; LEVELS.len()]) -> String {
    let levels = LEVELS.iter().zip(counts).rev().filter(|&(_, count)| count > 0);
    Vec::from_iter(levels.map(|(level, count)| format!("{count} {level}"))).join(", ")
}

impl Summary {
    pub fn add(&mut self, threat: Threat, header: &Header, user: Option<&str>) {
        let users = &mut self.users[rank(threat.rule().level())];
        if let Some(user) =
            user.filter(|&user| users.len() < MOST_USERS || users.contains_key(user))
        {
            *users.entry(user.into()).or_default() += 1;
        }
        let name = header.host.as_deref().unwrap_or("(no host)");
        let name =
            if self.hosts.len() < MOST_HOSTS || self.places.contains_key(&name.to_lowercase()) {
                name
            } else {
                "(other hosts)"
            };
        let host = *self.places.entry(name.to_lowercase()).or_insert_with(|| {
            self.hosts.push((name.into(), [0; _]));
            self.hosts.len() - 1
        });
        self.hosts[host].1[rank(threat.rule().level())] += 1;
        let of_rule = self.rules.entry(threat as usize).or_default();
        of_rule.count += 1;
        of_rule.hosts.extend((of_rule.hosts.len() <= MOST_HOSTS_OF_RULE).then_some(host));
        [&mut of_rule.span, &mut self.span].into_iter().for_each(|span| span.add(header.time));
        header.time.into_iter().for_each(|time| {
            *self.buckets.entry(time.as_secs() >> self.coarseness).or_default() += 1
        });
        while self.buckets.len() > MOST_BUCKETS {
            self.coarseness += 1;
            std::mem::take(&mut self.buckets)
                .into_iter()
                .for_each(|(bucket, count)| *self.buckets.entry(bucket / 2).or_default() += count);
        }
    }

    pub fn text(&self) -> String {
        let size = terminal_size_of(io::stderr())
            .map(|(Width(width), Height(height))| (width.into(), height.into()));
        let (width, height): (usize, usize) = size.unwrap_or(SCREEN);
        let (width, room) = (width.clamp(72, 160), height.max(24) - OTHER_LINES);
        let hosts = self.hosts.len().min(room / 4 + 1);
        let mut lines = Vec::new();
        if !self.rules.is_empty() {
            lines.extend(self.rules(width, room - hosts));
            lines.extend(self.users());
            lines.extend(self.hosts(hosts));
            lines.extend(self.chart(width));
        }
        lines.push(String::new());
        lines.iter().map(|line| fitted(line, width) + "\n").collect()
    }

    /// The critical and high ones, or else the worst that there are.
    fn rules(&self, width: usize, room: usize) -> Vec<String> {
        let rules =
            self.rules.iter().map(|(&variant, alerts)| (Threat::EPISODES[variant].rule(), alerts));
        let mut rules =
            Vec::from_iter(rules.map(|(rule, alerts)| (rank(rule.level()), rule, alerts)));
        rules.sort_by_key(|&(level, _, alerts)| {
            (Reverse(level), Reverse(alerts.hosts.len()), Reverse(alerts.count))
        });
        let least = rules.first().map_or(0, |&(level, _, _)| level.min(HIGH));
        let worst = rules.partition_point(|&(level, _, _)| level >= least);
        let lines_each = if width < WIDE { 2 } else { 1 };
        let mut lines = vec![
            String::new(),
            "Read first (alerts, rule, hosts, and first and last time in UTC)".into(),
        ];
        for &(level, rule, OfRule { count, span, hosts }) in
            rules[..worst].iter().take(room / lines_each)
        {
            let more = match hosts.len() - 1 {
                0 => String::new(),
                MOST_HOSTS_OF_RULE => " +many".into(),
                more => format!(" +{more}"),
            };
            let first = hosts.first().map_or("", |&host| &self.hosts[host].0);
            // An address has no domain to leave out.
            let short = first.split('.').next().filter(|label| label.parse::<u8>().is_err());
            let first = short.filter(|_| first.len() + more.len() > 18).unwrap_or(first);
            let start = format!("{:<8} {count:>5}", fitted(LEVELS[level], 8));
            let hosts = fitted(first, 18 - more.len()) + &more;
            if width < WIDE {
                lines.extend([
                    format!("{start}  {}", rule.title()),
                    format!("{:16}{hosts:<18}  {span}", ""),
                ]);
            } else {
                let title = width - 74;
                lines.push(format!(
                    "{start}  {:<title$}  {hosts:<18}  {span}",
                    fitted(rule.title(), title)
                ));
            }
        }
        let mut others = [0; LEVELS.len()];
        rules[worst.min(room / lines_each)..].iter().for_each(|&(level, _, _)| others[level] += 1);
        lines.extend(
            (others != [0; _]).then(|| format!("Other rules that alerted: {}", by_level(others))),
        );
        lines
    }

    /// Those of the alerts to read first, the worst first. The line is cut where the screen ends.
    fn users(&self) -> Option<String> {
        let worst = self
            .rules
            .keys()
            .map(|&variant| rank(Threat::EPISODES[variant].rule().level()))
            .max()?;
        let mut counts = BTreeMap::<&str, [u64; LEVELS.len()]>::new();
        for (place, users) in self.users[worst.min(HIGH)..].iter().rev().enumerate() {
            users.iter().for_each(|(name, &count)| counts.entry(name).or_default()[place] = count);
        }
        let mut users = Vec::from_iter(counts);
        users.sort_by_key(|&(_, counts)| Reverse(counts));
        let names = users
            .iter()
            .take(20)
            .map(|(name, counts)| format!("{} ({})", fitted(name, 40), counts.iter().sum::<u64>()));
        (!users.is_empty())
            .then(|| format!("Users behind the worst alerts: {}", Vec::from_iter(names).join(", ")))
    }

    fn hosts(&self, room: usize) -> Vec<String> {
        let mut hosts = Vec::from_iter(&self.hosts);
        hosts.sort_by_key(|(_, counts)| Reverse(Vec::from_iter(counts.iter().rev())));
        let of = if hosts.len() > room {
            format!(" ({room} of {})", hosts.len())
        } else {
            String::new()
        };
        let width = hosts
            .iter()
            .take(room)
            .map(|(name, _)| fitted(name, 28).chars().count())
            .max()
            .unwrap_or(0);
        let lines = hosts
            .iter()
            .take(room)
            .map(|(name, counts)| format!("{:<width$}  {}", fitted(name, 28), by_level(*counts)));
        [String::new(), format!("Hosts by their worst alert{of}")]
            .into_iter()
            .chain(lines)
            .collect()
    }

    fn chart(&self, width: usize) -> Vec<String> {
        let Some([first, last]) = self.span.0 else { return Vec::new() };
        let [start, end] = [first, last].map(|time| time.as_secs() >> self.coarseness);
        let mut columns = vec![0; (width - 36).min(60)];
        for (bucket, count) in &self.buckets {
            let place =
                (bucket - start) as usize * (columns.len() - 1) / ((end - start) as usize).max(1);
            columns[place] += count;
        }
        let most = columns.iter().copied().max().unwrap_or(1);
        let bar = |&count: &u64| {
            if count == 0 { '·' } else { BARS[((count * 8).div_ceil(most) - 1) as usize] }
        };
        let chart = format!(
            "{} {} {}",
            minute(first),
            String::from_iter(columns.iter().map(bar)),
            minute(last)
        );
        vec![String::new(), format!("Alerts over time (the tallest bar is {most})"), chart]
    }
}
