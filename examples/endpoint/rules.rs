//! Seven rules, each with its own key.

use episode_runtime::Episodes;

/// What the rules need of a Sysmon event. Processes are named by their GUIDs.
pub enum Event {
    Start { process: Text, parent: Text, image: Text, user: Text },
    Connect { process: Text, address: Text, port: Option<u16> },
    End { process: Text },
    NewFile { path: Text },
    RegistryWrite { process: Text },
    Other,
}
use Event::{Connect, End, NewFile, RegistryWrite, Start};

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

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = "1m", by = process)]
pub enum Rule {
    /// Office starts a program. The one name `process` joins the first step's own id with the
    /// second step's parent, and `every` reports each child and not just the first.
    #[episode(
        Start { process, image, .. } if image ilike OFFICE,
        Start { parent: process, .. },
        every = true,
    )]
    OfficeChild,

    /// A program is written and then run.
    #[episode(
        NewFile { path } if path ilike "*.exe",
        Start { image: path, .. },
        by = path,
        within = "5m",
    )]
    DroppedAndRun,

    /// A program that can run others' code goes online.
    #[episode(
        Start { process, image, .. } if image ilike PROXIES,
        Connect { process, .. },
        within = "30s",
    )]
    ProxyDownload,

    /// A user tries four different tools that describe the machine. With `overlap = false`,
    /// the next alert takes four more.
    #[episode(
        [Start { user, image, .. } if image ilike SURVEY_TOOLS; distinct(image) >= 4],
        by = user,
        overlap = false,
    )]
    Discovery,

    /// One address is tried on ten ports.
    #[episode(
        [Connect { address, port, .. }; distinct(port) >= 10],
        by = address,
        within = "30s",
        overlap = false,
    )]
    PortSweep,

    /// One process makes 300 changes to the registry.
    #[episode([RegistryWrite { process }; count >= 300], overlap = false)]
    RegistryStorm,

    /// A script is still running after two seconds.
    #[episode(
        Start { process, image, .. } if image ilike SCRIPT_HOSTS,
        !End { process },
        within = "2s",
    )]
    Lingering,
}
