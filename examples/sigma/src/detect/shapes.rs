//! Notices the records that the rules cannot see into, and guesses why.

use std::collections::{BTreeMap, HashMap};

use episode_runtime::{Coverage, Record, Sigma};

use super::details::HEADER;
use super::{evidence, zeek};
use crate::members::{Json, lossy};
use crate::options::Options;
use crate::rules::{self, Choice, Threat};

pub const SYSMON: &str = "Microsoft-Windows-Sysmon/Operational";
/// The kinds of event that always have some field which their rules test.
const ALWAYS_FULL: [(&str, &[u32]); 4] = [
    (SYSMON, &[1, 3, 7, 8, 10, 11, 12, 13, 22]),
    ("Security", &[4624, 4625, 4662, 4688, 4698, 4720, 4768, 4769, 5136, 5145]),
    ("System", &[7045]),
    ("Microsoft-Windows-PowerShell/Operational", &[4104]),
];
/// What Elastic's ingest pipeline calls a field, and the names that it takes away.
const RENAMED_BY_ELASTIC: [(&str, &[&str]); 7] = [
    ("process.executable", &["Image", "NewProcessName", "ProcessName", "Application"]),
    ("process.command_line", &["CommandLine", "Data", "ContextInfo"]),
    ("source.ip", &["IpAddress", "SourceIp", "SourceAddress", "ClientAddress"]),
    ("file.path", &["TargetFilename"]),
    ("registry.path", &["TargetObject"]),
    ("dns.question.name", &["QueryName"]),
    ("powershell.file.script_block_text", &["ScriptBlockText"]),
];
/// Two fields that show a log of another kind, and the way out.
const OTHER_LOGS: [([&str; 2], &str); 7] = [
    (
        ["eventSource", "eventName"],
        "They are CloudTrail's. Give `--product aws --service cloudtrail`",
    ),
    (
        ["protoPayload", "logName"],
        "They are Google Cloud's. Give `--product gcp --service gcp.audit`",
    ),
    (
        ["operationName", "resourceId"],
        "They are Azure's. Give `--product azure`, with `--service signinlogs`, `auditlogs` or `activitylogs`",
    ),
    (["id.orig_h", "ts"], "They are Zeek's. Give `--product zeek`"),
    (
        ["hits.hits", "hits"],
        "They are answers from Elasticsearch. Take their records out with `jq -c '.hits.hits[]._source'`",
    ),
    (["events", "nextForwardToken"], CLOUDWATCH),
    (["events", "searchedLogStreams"], CLOUDWATCH),
];
const CLOUDWATCH: &str =
    "They are answers from CloudWatch. Take their records out with `jq -r '.events[].message'`";
pub const NO_FIELDS: &str = "They have none of the fields that their rules test. See whether `--product`, `--category` and `--service` \
    are right. `--inside FIELD` reads records inside a field, and a SIGMA_PIPELINE at build time renames the rules' fields";
const MOST_KINDS: usize = 1000;
const SCAN_EVTX: &str = "Scan the .evtx file, or have the payload written as fields with names";
const NO_HEADER: &str = "A Windows event needs `Channel` and `EventID`: flat as from NXLog, under `Event.System` as in an \
    .evtx file, or as Winlogbeat's `winlog.channel` and `winlog.event_id`. For another kind of log, give its source, as in \
    `--product aws --service cloudtrail`. For records inside a field, give `--inside FIELD`";

/// Why a record is not understood, with the way out.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cause {
    /// Whether it is a shape that is known, so that one such record is worth a message.
    pub is_certain: bool,
    pub text: String,
}

fn certain(text: impl Into<String>) -> Option<Cause> {
    Some(Cause { is_certain: true, text: text.into() })
}

/// Names that rules test, each with such a rule. The one that a record had last is first.
type Tested = Vec<(&'static str, Threat)>;

#[derive(Clone)]
pub struct Shapes<'a> {
    choice: &'a Choice,
    options: &'a Options,
    /// By event id, and then by channel or Zeek's service. For another product, there is one for all records.
    tested: HashMap<u32, Vec<(String, Tested)>>,
    /// If so, a pipeline has given the rules Elastic's names.
    rules_are_renamed: bool,
}

impl<'a> Shapes<'a> {
    pub fn new(choice: &'a Choice, options: &'a Options) -> Self {
        let rules_are_renamed = choice
            .applying
            .iter()
            .any(|threat| threat.rule().fields().contains(&"process.executable"));
        Self { choice, options, tested: HashMap::new(), rules_are_renamed }
    }

    /// For Windows, those of the payload.
    fn tested(&mut self, record: &Record<Threat>) -> &mut Tested {
        let is_windows = evidence::is_event(record, self.options);
        let kind = record.channel().zip(record.event_id()).filter(|_| is_windows);
        let (channel, id) = kind.unwrap_or_else(|| (zeek::service(record).unwrap_or_default(), 0));
        if self.tested.len() > MOST_KINDS
            || self.tested.get(&id).is_some_and(|kinds| kinds.len() > 16)
        {
            self.tested.clear();
        }
        let kinds = self.tested.entry(id).or_default();
        let place = kinds.iter().position(|(known, _)| known == channel).unwrap_or_else(|| {
            let mut coverage = Coverage::new();
            coverage.add(record);
            let rules = rules::all().filter(|&threat| coverage.records(threat) > 0);
            let names = rules
                .flat_map(|threat| threat.rule().fields().iter().map(move |&name| (name, threat)));
            let is_elsewhere = |name: &str| {
                HEADER.contains(&name)
                    || ["Message", "Data", "ProviderName", "ComputerName"].contains(&name)
            };
            let names =
                BTreeMap::from_iter(names.filter(|&(name, _)| !is_windows || !is_elsewhere(name)));
            kinds.push((channel.into(), names.into_iter().collect()));
            kinds.len() - 1
        });
        &mut kinds[place].1
    }

    /// Whether rules test some of its fields, and it has none of them.
    pub fn is_empty_to_rules(&mut self, record: &Record<Threat>) -> bool {
        let tested = self.tested(record);
        let found = tested.iter().position(|&(name, _)| record.get(name).is_some());
        let found = found.or_else(|| {
            tested.iter().position(|&(name, threat)| record.get_for(threat, name).next().is_some())
        });
        found.map(|place| tested.swap(0, place)).is_none() && !tested.is_empty()
    }

    /// Why a Windows event in JSON is not understood, if it is not.
    pub fn cause(&mut self, record: &Record<Threat>) -> Option<Cause> {
        let unsure = |text: String| Some(Cause { is_certain: false, text });
        let has = |name| record.get(name).is_some();
        let Some((channel, id)) =
            record.channel().zip(record.event_id()).filter(|(channel, _)| !channel.is_empty())
        else {
            return match record.event_id() {
                None if zeek::service(record).is_some() => None,
                None if has("EventCode") => certain(
                    "They have `EventCode` for `EventID`, as Splunk writes it. Rename that field, and `LogName` to `Channel`, or scan the .evtx file",
                ),
                // Windows itself gives no channel to the note that forwarding has begun.
                Some(111)
                    if record.get("Provider_Name") == Some("Microsoft-Windows-EventForwarder") =>
                {
                    None
                }
                _ => unsure(NO_HEADER.into()),
            };
        };
        let is_always_full = ALWAYS_FULL
            .iter()
            .any(|(name, ids)| ids.contains(&id) && name.eq_ignore_ascii_case(channel));
        let is_json = |text: &str| {
            text.strip_prefix('{').is_some_and(|rest| {
                ["\"EventData\"", "\"UserData\""]
                    .iter()
                    .any(|start| rest.trim_start().starts_with(start))
            })
        };
        if record.get("Payload").is_some_and(is_json) {
            certain(format!(
                "Their payload is JSON text in `Payload`, as EvtxECmd writes it. {SCAN_EVTX}"
            ))
        } else if has("Data_@Name") || has("Data.@Name") {
            certain(format!(
                "Their payload is a list of `@Name` and `#text` in `Data`. {SCAN_EVTX}"
            ))
        } else if has("StringInserts") && self.is_empty_to_rules(record) {
            certain(format!(
                "Their payload is a list without names in `StringInserts`, as Fluent Bit writes it. {SCAN_EVTX}"
            ))
        } else if let Some((name, old)) = RENAMED_BY_ELASTIC.iter().find(|(name, old)| {
            !self.rules_are_renamed && has(name) && !old.iter().any(|name| has(name))
        }) {
            certain(format!(
                "They have `{name}` for `{}`: Elastic's ingest pipeline has renamed their fields. Scan the .evtx file or \
                 Winlogbeat's output before that pipeline, or build with a SIGMA_PIPELINE that renames the rules' fields",
                old[0]
            ))
        } else if is_always_full && !has("ScriptBlockId") && self.is_empty_to_rules(record) {
            // A script block with its id may just be empty.
            unsure(format!(
                "They have a channel and an event id, but none of the fields that their rules test, so the payload may be only in `Message`. {SCAN_EVTX}"
            ))
        } else {
            None
        }
    }

    /// How many of the fields that its rules test a record has. A Windows header counts as one.
    pub fn fullness(&mut self, record: &Record<Threat>) -> usize {
        let is_windows = self.options.source().is_none();
        if is_windows && record.channel().and(record.event_id()).is_none() {
            return 0;
        }
        usize::from(is_windows)
            + self.tested(record).iter().filter(|&&(name, _)| record.get(name).is_some()).count()
    }

    /// A closer look, which is slow. `fullness` is that of the record itself.
    pub fn closer_cause(&mut self, json: &[u8], fullness: usize) -> Option<Cause> {
        let (text, is_windows) = (lossy(json.trim_ascii()), self.options.source().is_none());
        let (record, mut inner) = (Json(&text), self.choice.blank.clone());
        let mut places = Vec::from_iter(
            record.members().into_iter().take(200).map(|(name, value)| (name.into_owned(), value)),
        );
        let deeper = places.iter().flat_map(|(outer, value)| {
            value.members().into_iter().map(move |(name, value)| (format!("{outer}.{name}"), value))
        });
        places.extend(Vec::from_iter(deeper.take(200)));
        let holder = places.iter().find(|(_, value)| {
            let first = value.items().and_then(|items| items.first().copied()).unwrap_or(*value);
            // One field with a tested name could be a coincidence.
            first.records().is_some_and(|text| {
                inner.read_json(text.as_bytes()).is_ok()
                    && self.fullness(&inner) > fullness + usize::from(!is_windows && fullness > 0)
            })
        });
        let has = |name| record.field(name).is_some();
        // A log whose own product is given may just have a record that no rule is about.
        let is_given = |advice: &str| {
            self.options
                .product
                .iter()
                .any(|product| advice.contains(&format!("--product {}", product.to_lowercase())))
        };
        let other_log = OTHER_LOGS.iter().find(|(names, advice)| {
            fullness == 0 && names.iter().all(|name| has(name)) && !is_given(advice)
        });
        match holder {
            _ if other_log.is_some() => certain(other_log?.1),
            Some((name, _)) => certain(format!(
                "They hold their records in the field `{name}`. Give `--inside {name}`"
            )),
            None if fullness > 0 => None,
            None if !is_windows
                && ["Channel", "Event.System", "System.Channel", "winlog"].into_iter().any(has) =>
            {
                certain(
                    "They are Windows events. Leave out `--product`, `--category` and `--service`",
                )
            }
            None if !is_windows => None,
            None if has("data.win.system") || has("win.system") => {
                certain(format!("They are Wazuh's, which spells every name otherwise. {NO_HEADER}"))
            }
            None if has("LogName") => certain(format!(
                "They are from Get-WinEvent, which gives the payload no names. {NO_HEADER}"
            )),
            None => None,
        }
    }
}
