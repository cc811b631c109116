//! One alert as a line of JSON, or as a row of CSV.

use std::borrow::Cow;
use std::io;
use std::time::Duration;

use chrono::{DateTime, SecondsFormat};
use csv::{QuoteStyle, Terminator, WriterBuilder};
use episode_runtime::{Episodes, Rule, Sigma};
use example_common::output::json_line;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::Step;
use super::group::Group;
use super::values::Values;
use crate::detect::evidence::{Actor, Field, Header, Members};
use crate::escape::cell;
use crate::input::Log;
use crate::options::Options;
use crate::rules::Threat;

/// It borrows from its record's evidence, unless it has waited for its group.
#[derive(Serialize, Deserialize)]
pub struct Row<'a> {
    pub variant: usize,
    pub header: Cow<'a, Header>,
    pub actor: Cow<'a, Actor>,
    pub fields: Vec<Cow<'a, Field>>,
    /// Places among its rule's fields.
    pub missing: Cow<'a, [usize]>,
    pub details: Cow<'a, str>,
    pub record: Option<Cow<'a, str>>,
    /// All its records. The last completed it.
    pub steps: Cow<'a, [Step]>,
    /// For a correlation.
    pub key: Option<Cow<'a, str>>,
}

#[derive(Serialize)]
struct Line<'a, Fields> {
    rule: &'a str,
    id: &'a str,
    level: &'a str,
    author: &'a str,
    tags: &'a [&'a str],
    time: Option<String>,
    host: Option<&'a str>,
    user: Option<&'a str>,
    source_ip: Option<&'a str>,
    file: &'a str,
    records: Vec<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    files: Option<Vec<&'a str>>,
    fields: Fields,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<&'a str>,
    channel: Option<&'a str>,
    event_id: Option<String>,
    record_ids: Vec<&'a str>,
    details: &'a RawValue,
    missing: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    record: Option<&'a RawValue>,
    #[serde(flatten)]
    group: Option<GroupLine<'a>>,
}

#[derive(Serialize)]
struct GroupLine<'a> {
    count: u64,
    last: Option<String>,
    #[serde(serialize_with = "Values::commonest")]
    values: &'a Values,
}

fn csv_row(
    cells: impl IntoIterator<Item: AsRef<[u8]>>,
    quotes: QuoteStyle,
    options: &Options,
) -> io::Result<Vec<u8>> {
    let ending = if options.excel { Terminator::CRLF } else { Terminator::Any(b'\n') };
    let mut writer = WriterBuilder::new()
        .quote_style(quotes)
        .terminator(ending)
        .buffer_capacity(1 << 10)
        .from_writer(Vec::new());
    writer.write_record(cells)?;
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

pub fn columns(options: &Options) -> io::Result<Vec<u8>> {
    #[rustfmt::skip]
    const ALL: [&str; 22] = [
        "time", "level", "rule", "host", "key", "fields", "file", "records", "id", "author", "tags", "record", "channel", "event_id",
        "record_ids", "details", "missing", "count", "last", "user", "source_ip", "values",
    ];
    let is_there = |name: &&str| match *name {
        "record" => options.record,
        "count" | "last" | "values" => options.group.is_some(),
        _ => true,
    };
    csv_row(ALL.into_iter().filter(is_there), QuoteStyle::Necessary, options)
}

fn spelt(time: Duration) -> String {
    (DateTime::UNIX_EPOCH + time).to_rfc3339_opts(SecondsFormat::Micros, true)
}

impl Row<'_> {
    fn rule(&self) -> &'static Rule {
        Threat::EPISODES[self.variant].rule()
    }

    fn spans_files(&self) -> bool {
        self.steps.windows(2).any(|pair| pair[0].0.log != pair[1].0.log)
    }

    fn fields(&self) -> Members<impl Iterator<Item = (&str, &[String])> + Clone> {
        Members(self.fields.iter().map(|field| (&*field.0, &field.1[..])))
    }

    fn missing(&self) -> Vec<&'static str> {
        self.missing.iter().map(|&place| self.rule().fields()[place]).collect()
    }

    fn record_ids(&self) -> Vec<&str> {
        self.steps.iter().filter_map(|(_, id)| id.as_deref()).collect()
    }

    /// The alert as it is printed, with its line end.
    pub fn format(
        &self,
        group: Option<&Group>,
        logs: &[Log],
        options: &Options,
    ) -> io::Result<Vec<u8>> {
        let file = self.steps.last().map_or("", |(place, _)| &logs[place.log].name);
        let group = group.map(|Group { count, span, values, .. }| GroupLine {
            count: *count,
            last: span.map(|[_, last]| spelt(last)),
            values,
        });
        if options.is_csv() {
            self.csv(group, file, logs, options)
        } else {
            self.json(group, file, logs)
        }
    }

    fn json(&self, group: Option<GroupLine<'_>>, file: &str, logs: &[Log]) -> io::Result<Vec<u8>> {
        let (Self { header, actor, steps, .. }, rule) = (self, self.rule());
        let line = Line {
            rule: rule.title(),
            id: rule.id(),
            level: rule.level(),
            author: rule.author(),
            tags: rule.tags(),
            time: header.time.map(spelt),
            host: header.host.as_deref(),
            user: actor.user.as_deref(),
            source_ip: actor.source_ip.as_deref(),
            file,
            records: steps.iter().map(|(place, _)| place.record).collect(),
            files: self
                .spans_files()
                .then(|| steps.iter().map(|(place, _)| &*logs[place.log].name).collect()),
            fields: self.fields(),
            key: self.key.as_deref(),
            channel: header.channel.as_deref(),
            event_id: header.event_id.map(|id| id.to_string()),
            record_ids: self.record_ids(),
            details: serde_json::from_str(&self.details)?,
            missing: self.missing(),
            record: self.record.as_deref().map(serde_json::from_str).transpose()?,
            group,
        };
        let mut json = Vec::with_capacity(1024 + 2 * self.details.len());
        serde_json::to_writer(&mut json, &line)?;
        Ok((json_line(&crate::members::lossy(&json)) + "\n").into())
    }

    fn csv(
        &self,
        group: Option<GroupLine<'_>>,
        file: &str,
        logs: &[Log],
        options: &Options,
    ) -> io::Result<Vec<u8>> {
        let (Self { header, actor, .. }, rule) = (self, self.rule());
        let record = |(place, _): &Step| match self.spans_files() {
            true => format!("{}:{}", logs[place.log].name, place.record),
            false => place.record.to_string(),
        };
        let text = |text: &Option<String>| cell(text.as_deref().unwrap_or_default());
        let mut cells = vec![
            text(&header.time.map(spelt)),
            cell(rule.level()),
            cell(rule.title()),
            text(&header.host),
        ];
        let records = Vec::from_iter(self.steps.iter().map(record)).join(" ");
        cells.extend(
            [
                self.key.as_deref().unwrap_or_default(),
                &self.fields().text(),
                file,
                &records,
                rule.id(),
                rule.author(),
                &rule.tags().join(" "),
            ]
            .map(cell),
        );
        cells.extend(self.record.as_deref().map(cell));
        cells.extend([text(&header.channel), text(&header.event_id.map(|id| id.to_string()))]);
        cells.extend(
            [&*self.record_ids().join(" "), &self.details, &self.missing().join(" ")].map(cell),
        );
        cells.extend(group.iter().flat_map(|group| [group.count.to_string(), text(&group.last)]));
        cells.extend([&actor.user, &actor.source_ip].map(text));
        cells.extend(group.map(|group| cell(&group.values.text())));
        csv_row(cells, QuoteStyle::Always, options)
    }
}
