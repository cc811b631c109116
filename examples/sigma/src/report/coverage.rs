//! `--coverage`: for each host, what was logged, and which rules could not see for lack of what.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, BufWriter, Write};

use episode_runtime::{Coverage, Episodes, Record, Sigma};
use example_common::output::{Stdout, printable};

use super::Span;
use crate::detect::evidence::Header;
use crate::detect::shapes::SYSMON;
use crate::messages::counted;
use crate::options::Options;
use crate::rules::{Choice, Threat, all, rank};

/// These two bound the memory. Further ones are taken together.
const MOST_HOSTS: usize = 5000;
const MOST_CHANNELS: usize = 50_000;
const OTHER_HOSTS: &str = "(other hosts)";
const OTHER_CHANNELS: &str = "(other channels)";
/// Rarer causes are only counted.
const MOST_CAUSES: usize = 20;

/// In the order in which they were met, so that which of them get a place does not depend on the batches.
#[derive(Default)]
pub struct Hosts {
    /// By name in lower case.
    places: HashMap<String, usize>,
    all: Vec<Host>,
    channels: usize,
}

#[derive(Default)]
struct Host {
    name: String,
    span: Span,
    /// By name in lower case.
    channels: BTreeMap<String, Channel>,
    has_sysmon_starts: bool,
    coverage: Coverage<Threat>,
}

struct Channel {
    name: String,
    events: u64,
    /// The id of one of the channel's events.
    event_id: Option<u32>,
}

fn names(header: &Header) -> [&str; 2] {
    [
        header.host.as_deref().unwrap_or("(no host)"),
        header.channel.as_deref().unwrap_or("(no channel)"),
    ]
}

impl Hosts {
    fn host(&mut self, name: &str) -> &mut Host {
        let name = if self.all.len() < MOST_HOSTS || self.places.contains_key(&name.to_lowercase())
        {
            name
        } else {
            OTHER_HOSTS
        };
        let place = *self.places.entry(name.to_lowercase()).or_insert_with(|| {
            self.all.push(Host { name: name.into(), ..Host::default() });
            self.all.len() - 1
        });
        &mut self.all[place]
    }

    fn channel(&mut self, host: &str, name: &str, event_id: Option<u32>) -> &mut Channel {
        let is_new = !self.host(host).channels.contains_key(&name.to_lowercase());
        self.channels += usize::from(is_new);
        let name = if is_new && self.channels > MOST_CHANNELS { OTHER_CHANNELS } else { name };
        self.host(host).channels.entry(name.to_lowercase()).or_insert_with(|| Channel {
            name: name.into(),
            events: 0,
            event_id,
        })
    }

    pub fn add(&mut self, header: &Header, record: &Record<Threat>, options: &Options) {
        if options.shows(header) {
            let [name, channel] = names(header);
            self.channel(name, channel, header.event_id).events += 1;
            let host = self.host(name);
            host.span.add(header.time);
            host.has_sysmon_starts |=
                header.event_id == Some(1) && channel.eq_ignore_ascii_case(SYSMON);
            host.coverage.add(record);
        }
    }

    /// For a copy of a record, which has changed nothing but a count.
    pub fn remove(&mut self, header: &Header, options: &Options) {
        if options.coverage && options.shows(header) {
            let [host, channel] = names(header);
            let counted_in = self.channel(host, channel, None);
            counted_in.events = counted_in.events.saturating_sub(1);
        }
    }

    pub fn merge(&mut self, other: Self) {
        for Host { name, span, channels, has_sysmon_starts, coverage } in other.all {
            channels.into_values().for_each(|channel| {
                self.channel(&name, &channel.name, channel.event_id).events += channel.events
            });
            let host = self.host(&name);
            span.0.into_iter().flatten().for_each(|time| host.span.add(Some(time)));
            host.has_sysmon_starts |= has_sysmon_starts;
            host.coverage.merge(&coverage);
        }
    }

    pub fn print(&self, rules: &[Threat], choice: &Choice, options: &Options) -> io::Result<()> {
        let (mut out, mut hosts) = (BufWriter::new(Stdout), Vec::from_iter(&self.all));
        let (mut blind_hosts, mut probe) = (vec![0; rules.len()], choice.blank.clone());
        let mut first_of_source = HashMap::new();
        let sources = all().map(|threat| {
            *first_of_source.entry(threat.rule().log_source()).or_insert(threat as usize)
        });
        let sources = Vec::from_iter(sources);
        hosts.sort_by_key(|host| host.name.to_lowercase());
        for host in hosts {
            let (mut channels, events) = (
                Vec::from_iter(host.channels.values()),
                host.channels.values().map(|channel| channel.events).sum(),
            );
            writeln!(
                out,
                "{}: {}, {}",
                printable(&host.name),
                counted(events, "event"),
                host.span
            )?;
            channels.sort_by_key(|channel| Reverse(channel.events));
            for Channel { name, events, .. } in
                channels.into_iter().filter(|_| options.source().is_none())
            {
                writeln!(out, "{events:>10}  {}", printable(name))?;
            }
            let mut blind = Vec::new();
            for (&threat, count) in rules
                .iter()
                .zip(&mut blind_hosts)
                .filter(|(threat, _)| host.coverage.is_blind(**threat))
            {
                blind.push(threat);
                *count += 1;
            }
            let why = if blind.is_empty() { "" } else { " The others are blind, since" };
            writeln!(
                out,
                "  {} of {} could see.{why}",
                rules.len() - blind.len(),
                counted(rules.len() as u64, "rule")
            )?;
            let mut causes = Vec::from_iter(host.causes(&blind, &sources, &mut probe));
            causes.sort_by_key(|&(_, count)| Reverse(count));
            let rare = causes.split_off(causes.len().min(MOST_CAUSES));
            causes.extend((!rare.is_empty()).then(|| {
                (
                    format!("there are {} rarer causes", rare.len()),
                    rare.iter().map(|(_, count)| count).sum(),
                )
            }));
            causes.iter().try_for_each(|(cause, count)| {
                writeln!(out, "{count:>10}  {}", printable(cause))
            })?;
            writeln!(out)?;
        }
        let level = |threat: Threat| rank(threat.rule().level());
        let mut worst = Vec::from_iter(
            rules
                .iter()
                .zip(blind_hosts)
                .filter(|&(&threat, hosts)| hosts > 0 && level(threat) >= rank("high")),
        );
        worst.sort_by_key(|&(&threat, hosts)| {
            (Reverse(level(threat)), Reverse(hosts), threat.rule().title())
        });
        if !worst.is_empty() {
            writeln!(
                out,
                "Blind rules of level high and above, each with the number of hosts on which it is blind"
            )?;
        }
        for (threat, hosts) in worst {
            writeln!(
                out,
                "{hosts:>10}  {:<8}  {}",
                threat.rule().level(),
                printable(threat.rule().title())
            )?;
        }
        out.flush()
    }
}

/// What the events of a rule's log source are called.
fn events_of(source: [&str; 3]) -> String {
    match source {
        [_, "process_creation", _] => "process starts".into(),
        [_, "ps_script", _] => "PowerShell script blocks".into(),
        [kind, "", ""] | [_, "", kind] | [_, kind, _] => format!("{kind} events"),
    }
}

/// Why a rule is blind.
#[derive(PartialEq, Eq, Hash)]
enum Cause {
    Correlates,
    NoEvents,
    NoIds,
    NoField(&'static str),
    Other,
}

impl Host {
    /// How many of the rules are blind for each cause. By variant, `sources` has the first rule of its log source.
    fn causes(
        &self,
        blind: &[Threat],
        sources: &[usize],
        probe: &mut Record<Threat>,
    ) -> BTreeMap<String, usize> {
        let (mut missing, mut counts) = (Vec::new(), HashMap::<_, usize>::new());
        for &threat in blind {
            let names = Vec::from_iter(
                self.coverage.missing(threat).take(if self.coverage.records(threat) > 0 {
                    usize::MAX
                } else {
                    0
                }),
            );
            names.iter().for_each(|&name| {
                *counts.entry((sources[threat as usize], name)).or_default() += 1
            });
            missing.push(names);
        }
        // A rule that would be blind even with every field lacks its event ids.
        let mut with_fields = self.coverage.clone();
        for Channel { name, event_id, .. } in self.channels.values() {
            probe.clear();
            probe.push("Channel", name);
            probe.push("EventID", &event_id.unwrap_or(0).to_string());
            counts.keys().for_each(|(_, name)| probe.push(name, "-"));
            with_fields.add(probe);
        }
        let mut by_cause = HashMap::new();
        for (&threat, names) in blind.iter().zip(&missing) {
            let (rule, source) = (threat.rule(), sources[threat as usize]);
            let commonest = || names.iter().rev().max_by_key(|&&name| counts.get(&(source, name)));
            let cause = match rule.log_source().map(str::len) {
                [0, 0, 0] => Cause::Correlates,
                _ if self.coverage.records(threat) == 0 => Cause::NoEvents,
                _ if rule.fields().contains(&"EventID") && with_fields.is_blind(threat) => {
                    Cause::NoIds
                }
                _ => commonest().map_or(Cause::Other, |name| Cause::NoField(name)),
            };
            *by_cause.entry((source, cause)).or_insert(0) += 1;
        }
        let mut causes = BTreeMap::new();
        for ((source, cause), count) in by_cause {
            *causes
                .entry(self.explain(&cause, Threat::EPISODES[source].rule().log_source()))
                .or_default() += count;
        }
        causes
    }

    fn explain(&self, cause: &Cause, source: [&str; 3]) -> String {
        let events = events_of(source);
        let is_4688 = source[..2] == ["windows", "process_creation"]
            && !self.has_sysmon_starts
            && self.channels.contains_key("security");
        match cause {
            Cause::Correlates => "they correlate rules that are blind".into(),
            Cause::NoEvents => format!("no {events} are logged"),
            Cause::NoIds => {
                format!("their ids are not among the {events}, as when an audit policy is off")
            }
            Cause::NoField(name) if is_4688 => format!("4688 has no {name}"),
            Cause::NoField(name) => format!("{events} have no {name}"),
            Cause::Other => format!("some {events} are not logged"),
        }
    }
}
