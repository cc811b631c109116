//! Notices a log without event 5, which common configurations of Sysmon leave out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::rules::{Action, Event};

/// On a host that logs ends, some process has ended by the time that so many have started.
const ENOUGH_STARTS: u64 = 20;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Ends {
    /// By name in lower case.
    hosts: BTreeMap<String, Host>,
    has_warned: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Host {
    starts: u64,
    has_end: bool,
    has_lingered: bool,
}

/// Adds what another part of the log has.
impl std::ops::AddAssign for Ends {
    fn add_assign(&mut self, other: Self) {
        for (name, Host { starts, has_end, .. }) in other.hosts {
            let host = self.hosts.entry(name).or_default();
            (host.starts, host.has_end) = (host.starts + starts, host.has_end || has_end);
        }
    }
}

impl Ends {
    pub fn event(&mut self, (host, action): &Event) {
        if let Action::Start { .. } | Action::End { .. } = action {
            let host = self.hosts.entry(host.to_lowercase()).or_default();
            host.has_end |= matches!(action, Action::End { .. });
            host.starts += 1;
        }
    }

    /// Takes the host of a Lingering alert. On a live log, `finish` never comes.
    pub fn lingering(&mut self, name: &str) {
        let host = self.hosts.entry(name.into()).or_default();
        host.has_lingered = true;
        if !host.has_end && host.starts >= ENOUGH_STARTS {
            self.warn(name);
        }
    }

    pub fn finish(&mut self) {
        let has_any_end = self.hosts.values().any(|host| host.has_end);
        let is_suspect = |host: &Host| !host.has_end && (host.has_lingered || !has_any_end);
        if let Some(name) =
            self.hosts.iter().find_map(|(name, host)| is_suspect(host).then(|| name.clone()))
        {
            self.warn(&name);
        }
    }

    fn warn(&mut self, host: &str) {
        if !std::mem::replace(&mut self.has_warned, true) {
            let of_host = if host.is_empty() { String::new() } else { format!(" from {host:?}") };
            example_common::say!(
                "{}: warning: Lingering cannot be trusted: the log has process starts{of_host} and no event 5, \
                 so every script seems to run for ever. Have Sysmon log `ProcessTerminate`",
                example_common::program()
            );
        }
    }
}
