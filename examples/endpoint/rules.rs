//! Seven rules, each with its own key.

use episode_runtime::{Caseless, Episodes};

/// The host, which is empty if the log gives none, and what happened there.
pub type Event = (String, Action);

/// What the rules need of a Sysmon event. Processes are named by their GUIDs.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub enum Action {
    Start { process: Text, parent: Text, image: Text, user: Text },
    Connect { process: Text, address: Text, port: Option<u16>, is_outgoing: bool },
    End { process: Text },
    NewFile { path: Text },
    RegistryWrite { process: Text },
    Other,
}
use Action::{Connect, End, NewFile, RegistryWrite, Start};

/// A field that is missing fits no pattern, and is no key.
type Text = Option<String>;

const OFFICE: &[&str] = &[r"*\winword.exe", r"*\excel.exe"];
const PROXIES: &[&str] = &[r"*\mshta.exe", r"*\msiexec.exe", r"*\regsvr32.exe", r"*\rundll32.exe"];
const SCRIPT_HOSTS: &[&str] =
    &[r"*\cscript.exe", r"*\mshta.exe", r"*\powershell.exe", r"*\wscript.exe"];
const SURVEY_TOOLS: &[&str] = &[
    r"*\hostname.exe",
    r"*\ipconfig.exe",
    r"*\net.exe",
    r"*\netstat.exe",
    r"*\systeminfo.exe",
    r"*\tasklist.exe",
    r"*\whoami.exe",
];

fn file_name(path: &Text) -> Option<&str> {
    path.as_deref()?.rsplit('\\').next()
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = "1m", by = (Caseless(host), process))]
pub enum Rule {
    /// Office starts a program. The one name `process` joins the first step's own id with the
    /// second step's parent, and `every` reports each child and not just the first.
    #[episode(
        (host, Start { process, image, .. }) if image ilike OFFICE,
        (host, Start { parent: process, .. }),
        every = true,
    )]
    OfficeChild,

    /// A program is written and then run. Windows ignores the case of paths.
    #[episode(
        (host, NewFile { path }) if path ilike "*.exe",
        (host, Start { image: path, .. }),
        by = (Caseless(host), Caseless(path)),
        within = "5m",
    )]
    DroppedAndRun,

    /// A program that can run others' code goes online.
    #[episode(
        (host, Start { process, image, .. }) if image ilike PROXIES,
        (host, Connect { process, .. }),
        within = "30s",
    )]
    ProxyDownload,

    /// A user tries four different tools that describe the machine. With `overlap = false`,
    /// the next alert takes four more.
    #[episode(
        [(host, Start { user, image, .. }) if image ilike SURVEY_TOOLS;
            distinct(Caseless(file_name(image))) >= 4],
        by = (Caseless(host), user),
        overlap = false,
    )]
    Discovery,

    /// One address is tried on ten ports. Replies to a client's ports are no sweep.
    #[episode(
        [(host, Connect { address, port, is_outgoing: true, .. }); distinct(port) >= 10],
        by = (Caseless(host), address),
        within = "30s",
        overlap = false,
    )]
    PortSweep,

    /// One process makes 300 changes to the registry.
    #[episode([(host, RegistryWrite { process }); count >= 300], overlap = false)]
    RegistryStorm,

    /// A script is still running after two seconds.
    #[episode(
        (host, Start { process, image, .. }) if image ilike SCRIPT_HOSTS,
        !(host, End { process }),
        within = "2s",
    )]
    Lingering,
}
