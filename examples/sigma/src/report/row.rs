//! One alert as a line of JSON, or as a row of CSV.

use std::fmt::Write;
use std::time::Duration;

use chrono::{DateTime, SecondsFormat};
use episode_runtime::{Episodes, Sigma};

use super::Step;
use crate::detect::evidence::{Alert, Evidence, Header};
use crate::escape::{cell, json};
use crate::input::Log;
use crate::options::Options;
use crate::rules::Threat;

pub struct Row<'a> {
    pub header: &'a Header,
    pub evidence: &'a Evidence,
    pub alert: &'a Alert,
    /// All its records. The last completed it.
    pub steps: &'a [Step],
    /// For a correlation.
    pub key: Option<&'a str>,
    pub logs: &'a [Log],
}

pub fn columns(options: &Options) -> String {
    let [record, group] = [(options.record, ",record"), (options.group.is_some(), ",count,last")]
        .map(|own| if own.0 { own.1 } else { "" });
    format!(
        "time,level,rule,host,key,fields,file,records,id,author,tags{record},channel,event_id,record_ids,details,missing{group}"
    )
}

fn spelt(time: Duration) -> String {
    (DateTime::UNIX_EPOCH + time).to_rfc3339_opts(SecondsFormat::Micros, true)
}

/// Adds a member to a JSON object that has some.
fn text(name: &str, value: Option<&str>, to: &mut String) {
    to.extend([",\"", name, "\":"]);
    match value {
        Some(value) => json(value, to),
        None => *to += "null",
    }
}

fn list<T>(
    name: &str,
    [open, close]: [char; 2],
    items: impl IntoIterator<Item = T>,
    write: impl Fn(T, &mut String),
    to: &mut String,
) {
    to.extend([",\"", name, "\":"]);
    to.push(open);
    for (place, item) in items.into_iter().enumerate() {
        to.extend((place > 0).then_some(','));
        write(item, to);
    }
    to.push(close);
}

fn texts<'a>(name: &str, items: impl IntoIterator<Item = &'a str>, to: &mut String) {
    list(name, ['[', ']'], items, json, to);
}

/// What `--group` adds to a row.
pub fn group(count: u64, last: Option<Duration>, is_csv: bool) -> String {
    let (last, mut own) = (last.map(spelt), String::new());
    if is_csv {
        return format!(",\"{count}\",\"{}\"", last.unwrap_or_default());
    }
    _ = write!(own, ",\"count\":{count}");
    text("last", last.as_deref(), &mut own);
    own
}

impl Row<'_> {
    fn file(&self, step: Option<&Step>) -> &str {
        step.map_or("", |own| &self.logs[own.0.log].name)
    }

    fn spans_files(&self) -> bool {
        self.steps.windows(2).any(|own| own[0].0.log != own[1].0.log)
    }

    fn fields(&self) -> impl Iterator<Item = &str> {
        self.alert.fields.iter().flatten().map(|&own| &*self.evidence.fields[own])
    }

    fn missing(&self) -> impl Iterator<Item = &'static str> {
        let names = Threat::EPISODES[self.alert.variant].rule().fields().iter();
        names.zip(&self.alert.fields).filter(|own| own.1.is_none()).map(|own| *own.0)
    }

    fn record_ids(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter_map(|own| own.1.as_deref())
    }

    /// The part of a line that is the same for all alerts of a rule.
    pub fn json_start(threat: Threat) -> String {
        let (rule, mut start) = (threat.rule(), String::from("{\"rule\":"));
        json(rule.title(), &mut start);
        for (name, value) in [("id", rule.id()), ("level", rule.level()), ("author", rule.author())]
        {
            text(name, Some(value), &mut start);
        }
        texts("tags", rule.tags().iter().copied(), &mut start);
        start
    }

    /// The rest, but for its closing brace.
    pub fn json(&self, to: &mut String) {
        let Self { header, evidence, steps, .. } = *self;
        text("time", header.time.map(spelt).as_deref(), to);
        text("host", header.host.as_deref(), to);
        text("file", Some(self.file(steps.last())), to);
        list("records", ['[', ']'], steps, |step, to| _ = write!(to, "{}", step.0.record), to);
        if self.spans_files() {
            texts("files", steps.iter().map(|own| self.file(Some(own))), to);
        }
        list("fields", ['{', '}'], self.fields(), |own, to| *to += own, to);
        self.key.into_iter().for_each(|key| text("key", Some(key), to));
        text("channel", header.channel.as_deref(), to);
        text("event_id", header.event_id.map(|own| own.to_string()).as_deref(), to);
        texts("record_ids", self.record_ids(), to);
        to.extend([",\"details\":{", &evidence.details, "}"]);
        texts("missing", self.missing(), to);
        evidence.record.iter().for_each(|record| to.extend([",\"record\":", record]));
    }

    pub fn csv(&self, to: &mut String) {
        let Self { header, evidence, steps, .. } = *self;
        let rule = Threat::EPISODES[self.alert.variant].rule();
        let record = |step| {
            if self.spans_files() {
                format!("{}:{}", self.file(Some(step)), step.0.record)
            } else {
                step.0.record.to_string()
            }
        };
        let (time, event_id) = (header.time.map(spelt), header.event_id.map(|own| own.to_string()));
        let [time, host, channel, event_id] = [&time, &header.host, &header.channel, &event_id]
            .map(|own| own.as_deref().unwrap_or_default());
        let fields = Vec::from_iter(self.fields()).join(" | ");
        let records = Vec::from_iter(steps.iter().map(record)).join(" ");
        let [tags, ids, missing] =
            [rule.tags(), &Vec::from_iter(self.record_ids()), &Vec::from_iter(self.missing())]
                .map(|own| own.join(" "));
        let first = [
            time,
            rule.level(),
            rule.title(),
            host,
            self.key.unwrap_or_default(),
            &fields,
            self.file(steps.last()),
            &records,
            rule.id(),
            rule.author(),
            &tags,
        ];
        let all = first.into_iter().chain(evidence.record.as_deref()).chain([
            channel,
            event_id,
            &ids,
            &evidence.details,
            &missing,
        ]);
        for (place, text) in all.enumerate() {
            to.extend((place > 0).then_some(','));
            cell(text, to);
        }
    }
}
