//! The rules that are compiled in. They are a crate of their own, so that a change to one of them
//! leaves most of the program as it was built.

use episode_runtime::sigma;

include!(concat!(env!("OUT_DIR"), "/rules.rs"));

/// Declares the lists of the fields that the program itself reads, and has records keep them.
macro_rules! kept {
    ($($(#[$doc:meta])* $list:ident = [$($name:literal),* $(,)?];)*) => {
        $($(#[$doc])* pub const $list: &[&str] = &[$($name),*];)*
        rules!($($($name),*),*);
    };
}

kept! {
    /// In Zeek's logs, the last is a remote site.
    HOSTS = ["Computer", "host.name", "hostname", "Hostname", "_system_name", "host"];
    RECORD_IDS = ["EventRecordID", "winlog.record_id", "RecordNumber", "RecordId"];
    /// Sysmon's `UtcTime` comes last, because it can be days off after a suspend.
    TIMES = [
        "TimeCreated_SystemTime", "@timestamp", "TimeCreated", "EventTime", "eventTime", "timestamp", "Timestamp", "time", "ts",
        "_time", "TimeGenerated", "CreationTime", "createdDateTime", "activityDateTime", "created_at", "published",
        "eventTimestamp", "requestReceivedTimestamp", "SystemTime", "UtcTime",
    ];
    /// Who acted. For a logon, `TargetUserName` comes first.
    USERS = [
        "User", "SubjectUserName", "TargetUserName", "UserName", "user.name", "userIdentity.userName", "userIdentity.arn",
        "userPrincipalName", "UserPrincipalName", "properties.userPrincipalName", "initiatedBy.user.userPrincipalName",
        "properties.initiatedBy.user.userPrincipalName", "Caller", "caller", "protoPayload.authenticationInfo.principalEmail",
        "actor.alternateId", "actor.email", "actor", "UserId", "user.username", "username", "cs-username", "acct", "user",
    ];
    SOURCE_IPS = [
        "IpAddress", "SourceIp", "SourceAddress", "ClientAddress", "source.ip", "sourceIPAddress", "callerIpAddress",
        "CallerIpAddress", "ipAddress", "IPAddress", "properties.ipAddress", "initiatedBy.user.ipAddress",
        "protoPayload.requestMetadata.callerIp", "client.ipAddress", "actor_ip", "ClientIP", "sourceIPs", "id.orig_h",
        "id_orig_h", "c-ip", "src_ip",
    ];
    COMMAND_LINES = ["CommandLine", "process.command_line"];
    /// The names of a list of records.
    LISTS = ["Records", "records", "value", "Events"];
    /// Where a Zeek record names its service.
    ZEEK_SERVICES = ["_path", "@stream"];
    /// What `detect/shapes.rs` knows some shapes by.
    SIGNS = [
        "Image", "NewProcessName", "ProcessName", "Application", "Data", "ContextInfo", "TargetFilename", "TargetObject",
        "QueryName", "ScriptBlockText", "process.executable", "file.path", "registry.path", "dns.question.name",
        "powershell.file.script_block_text",  "Payload", "StringInserts", "EventCode", "Data.@Name",
        "Data_@Name", "Provider_Name", "ScriptBlockId", "conn_state",
    ];
}
