//! Zeek's own JSON does not name its service, but its files do.

use episode_runtime::Record;

use crate::input::Log;
use crate::options::Options;
use crate::rules::{Threat, ZEEK_SERVICES};

#[rustfmt::skip]
const LOGS: &[&str] = &[
    "analyzer", "capture_loss", "conn", "dce_rpc", "dhcp", "dnp3", "dns", "dpd", "files", "ftp", "http", "intel", "irc", "kerberos",
    "known_certs", "known_hosts", "known_services", "ldap", "ldap_search", "loaded_scripts", "modbus", "mysql", "notice", "ntlm", "ntp",
    "ocsp", "packet_filter", "pe", "quic", "radius", "rdp", "reporter", "rfb", "sip", "smb_files", "smb_mapping", "smtp", "snmp",
    "socks", "software", "ssh", "ssl", "stats", "syslog", "tunnel", "websocket", "weird", "x509",
];

/// The service that a record names, if it is Zeek's.
pub fn service(record: &Record<Threat>) -> Option<&str> {
    ZEEK_SERVICES.iter().find_map(|name| record.get(name)).filter(|_| record.get("ts").is_some())
}

pub fn is_of_connection(record: &Record<Threat>) -> bool {
    ["id.orig_h", "id_orig_h"].iter().any(|name| record.get(name).is_some())
}

/// Keeps a record from the rules of another service, which would alert on what it lacks.
pub fn name_service(record: &mut Record<Threat>, log: &Log, options: &Options) {
    if options.is_product("zeek") && ZEEK_SERVICES.iter().all(|name| record.get(name).is_none()) {
        let stem = log.file_name().split('.').next().filter(|stem| LOGS.contains(stem));
        if let Some(service) = record.get("conn_state").and(Some("conn")).or(stem) {
            record.push("_path", service);
        }
    }
}
