//! The rules that are compiled in. They are a crate of their own, so that a change to one of them
//! leaves most of the program as it was built.

use episode_runtime::sigma;

include!(concat!(env!("OUT_DIR"), "/rules.rs"));

// The fields that the program itself reads: those below, and the signs of some shapes.
#[rustfmt::skip]
rules!(
    "Computer", "host.name", "hostname", "Hostname", "host",
    "EventRecordID", "winlog.record_id", "RecordNumber", "RecordId",
    "TimeCreated_SystemTime", "@timestamp", "TimeCreated", "EventTime", "eventTime", "timestamp", "Timestamp", "time", "ts",
    "_time", "TimeGenerated", "CreationTime", "createdDateTime", "published", "eventTimestamp", "requestReceivedTimestamp",
    "SystemTime", "UtcTime",
    "Records", "records", "value", "Events",
    "Image", "NewProcessName", "process.executable", "Payload", "StringInserts", "EventCode", "Data.@Name", "Data_@Name",
    "Provider_Name", "ScriptBlockId"
);

pub const HOSTS: &[&str] = &["Computer", "host.name", "hostname", "Hostname", "host"];
pub const RECORD_IDS: &[&str] = &["EventRecordID", "winlog.record_id", "RecordNumber", "RecordId"];
/// Sysmon's `UtcTime` comes last, because it can be days off after a suspend.
#[rustfmt::skip]
pub const TIMES: &[&str] = &[
    "TimeCreated_SystemTime", "@timestamp", "TimeCreated", "EventTime", "eventTime", "timestamp", "Timestamp", "time", "ts",
    "_time", "TimeGenerated", "CreationTime", "createdDateTime", "published", "eventTimestamp", "requestReceivedTimestamp",
    "SystemTime", "UtcTime",
];
