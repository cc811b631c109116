//! The channels and event ids of Sigma's log sources for Windows.

const SYSMON: &str = "Microsoft-Windows-Sysmon/Operational";

/// Some events that a log source applies to.
pub struct Claim {
    /// Empty for all channels.
    pub channel: &'static str,
    /// Empty for all ids.
    pub events: &'static [u32],
    pub unless_event_type: &'static [&'static str],
    pub is_4688: bool,
}

/// Each of Sysmon's categories, with its event ids.
pub fn of_sysmon() -> impl Iterator<Item = (&'static str, &'static [u32])> {
    let categories = CATEGORIES.iter().filter(|(_, channels, _)| channels.contains(&SYSMON));
    categories.map(|&(name, _, events)| (name, events))
}

/// Empty if the source is not known. A rule that has a category and `tests_channel` chooses its
/// own events.
pub fn claims(category: &str, service: &str, tests_channel: bool) -> Vec<Claim> {
    let claim = |channel, events| Claim { channel, events, unless_event_type: &[], is_4688: false };
    let of_service =
        SERVICES.iter().filter(|(name, _)| *name == service).flat_map(|(_, channels)| *channels);
    match (category, service) {
        ("", "") => return vec![claim("", &[])],
        ("", _) => return of_service.map(|channel| claim(channel, &[])).collect(),
        _ if tests_channel => return vec![claim("", &[])],
        _ => {}
    }
    let unless_event_type: &[&str] = match category {
        "registry_add" => &["DeleteKey", "DeleteValue"],
        "registry_delete" => &["CreateKey"],
        _ => &[],
    };
    let of_category = CATEGORIES.iter().filter(|(name, ..)| *name == category);
    let of_sysmon_events = of_category.flat_map(|&(_, channels, events)| {
        channels.iter().map(move |channel| Claim { unless_event_type, ..claim(channel, events) })
    });
    let security = (category == "process_creation")
        .then(|| Claim { is_4688: true, ..claim("Security", &[4688]) });
    of_sysmon_events
        .chain(security)
        .filter(|claim| {
            service.is_empty() || of_service.clone().any(|channel| *channel == claim.channel)
        })
        .collect()
}

#[rustfmt::skip]
const CATEGORIES: &[(&str, &[&str], &[u32])] = &[
    ("process_creation", &[SYSMON], &[1]),
    ("file_change", &[SYSMON], &[2]),
    ("network_connection", &[SYSMON], &[3]),
    ("sysmon_status", &[SYSMON], &[4, 16]),
    ("process_termination", &[SYSMON], &[5]),
    ("driver_load", &[SYSMON], &[6]),
    ("image_load", &[SYSMON], &[7]),
    ("create_remote_thread", &[SYSMON], &[8]),
    ("raw_access_thread", &[SYSMON], &[9]),
    ("process_access", &[SYSMON], &[10]),
    ("file_event", &[SYSMON], &[11]),
    ("registry_event", &[SYSMON], &[12, 13, 14]),
    ("registry_add", &[SYSMON], &[12]),
    ("registry_delete", &[SYSMON], &[12]),
    ("registry_set", &[SYSMON], &[13]),
    ("registry_rename", &[SYSMON], &[14]),
    ("create_stream_hash", &[SYSMON], &[15]),
    ("pipe_created", &[SYSMON], &[17, 18]),
    ("wmi_event", &[SYSMON], &[19, 20, 21]),
    ("dns_query", &[SYSMON], &[22]),
    ("file_delete", &[SYSMON], &[23]),
    ("clipboard_capture", &[SYSMON], &[24]),
    ("process_tampering", &[SYSMON], &[25]),
    ("file_delete_detected", &[SYSMON], &[26]),
    ("file_block_executable", &[SYSMON], &[27]),
    ("file_block_shredding", &[SYSMON], &[28]),
    ("file_executable_detected", &[SYSMON], &[29]),
    ("sysmon_error", &[SYSMON], &[255]),
    ("ps_classic_start", &["Windows PowerShell"], &[400]),
    ("ps_classic_provider_start", &["Windows PowerShell"], &[600]),
    ("ps_classic_script", &["Windows PowerShell"], &[800]),
    ("ps_module", &["Microsoft-Windows-PowerShell/Operational", "PowerShellCore/Operational"], &[4103]),
    ("ps_script", &["Microsoft-Windows-PowerShell/Operational", "PowerShellCore/Operational"], &[4104]),
];

#[rustfmt::skip]
const SERVICES: &[(&str, &[&str])] = &[
    ("application", &["Application"]),
    ("application-experience", &["Microsoft-Windows-Application-Experience/Program-Telemetry", "Microsoft-Windows-Application-Experience/Program-Compatibility-Assistant"]),
    ("applocker", &["Microsoft-Windows-AppLocker/MSI and Script", "Microsoft-Windows-AppLocker/EXE and DLL", "Microsoft-Windows-AppLocker/Packaged app-Deployment", "Microsoft-Windows-AppLocker/Packaged app-Execution"]),
    ("appmodel-runtime", &["Microsoft-Windows-AppModel-Runtime/Admin"]),
    ("appxdeployment-server", &["Microsoft-Windows-AppXDeploymentServer/Operational"]),
    ("appxpackaging-om", &["Microsoft-Windows-AppxPackaging/Operational"]),
    ("bitlocker", &["Microsoft-Windows-BitLocker/BitLocker Management"]),
    ("bits-client", &["Microsoft-Windows-Bits-Client/Operational"]),
    ("capi2", &["Microsoft-Windows-CAPI2/Operational"]),
    ("certificateservicesclient-lifecycle-system", &["Microsoft-Windows-CertificateServicesClient-Lifecycle-System/Operational"]),
    ("codeintegrity-operational", &["Microsoft-Windows-CodeIntegrity/Operational"]),
    ("dhcp", &["Microsoft-Windows-DHCP-Server/Operational"]),
    ("diagnosis-scripted", &["Microsoft-Windows-Diagnosis-Scripted/Operational"]),
    ("dns-client", &["Microsoft-Windows-DNS-Client/Operational", "Microsoft-Windows-DNS Client Events/Operational"]),
    ("dns-server", &["DNS Server"]),
    ("dns-server-analytic", &["Microsoft-Windows-DNS-Server/Analytical", "Microsoft-Windows-DNSServer/Analytical"]),
    ("dns-server-audit", &["Microsoft-Windows-DNS-Server/Audit", "Microsoft-Windows-DNSServer/Audit"]),
    ("driver-framework", &["Microsoft-Windows-DriverFrameworks-UserMode/Operational"]),
    ("firewall-as", &["Microsoft-Windows-Windows Firewall With Advanced Security/Firewall"]),
    ("hyper-v-worker", &["Microsoft-Windows-Hyper-V-Worker"]),
    ("iis-configuration", &["Microsoft-IIS-Configuration/Operational"]),
    ("kernel-event-tracing", &["Microsoft-Windows-Kernel-EventTracing"]),
    ("kernel-shimengine", &["Microsoft-Windows-Kernel-ShimEngine/Operational", "Microsoft-Windows-Kernel-ShimEngine/Diagnostic"]),
    ("ldap", &["Microsoft-Windows-LDAP-Client/Debug"]),
    ("lsa-server", &["Microsoft-Windows-LSA/Operational"]),
    ("microsoft-servicebus-client", &["Microsoft-ServiceBus-Client/Operational", "Microsoft-ServiceBus-Client/Admin"]),
    ("msexchange-management", &["MSExchange Management"]),
    ("ntfs", &["Microsoft-Windows-Ntfs/Operational"]),
    ("ntlm", &["Microsoft-Windows-NTLM/Operational"]),
    ("openssh", &["OpenSSH/Operational"]),
    ("powershell", &["Microsoft-Windows-PowerShell/Operational", "PowerShellCore/Operational"]),
    ("powershell-classic", &["Windows PowerShell"]),
    ("printservice-admin", &["Microsoft-Windows-PrintService/Admin"]),
    ("printservice-operational", &["Microsoft-Windows-PrintService/Operational"]),
    ("security", &["Security"]),
    ("security-mitigations", &["Microsoft-Windows-Security-Mitigations/KernelMode", "Microsoft-Windows-Security-Mitigations/UserMode", "Microsoft-Windows-Security-Mitigations/Kernel Mode", "Microsoft-Windows-Security-Mitigations/User Mode"]),
    ("sense", &["Microsoft-Windows-SENSE/Operational"]),
    ("servicebus-client", &["Microsoft-ServiceBus-Client/Operational", "Microsoft-ServiceBus-Client/Admin"]),
    ("shell-core", &["Microsoft-Windows-Shell-Core/Operational"]),
    ("smbclient-connectivity", &["Microsoft-Windows-SmbClient/Connectivity"]),
    ("smbclient-security", &["Microsoft-Windows-SmbClient/Security"]),
    ("smbserver-connectivity", &["Microsoft-Windows-SMBServer/Connectivity"]),
    ("sysmon", &[SYSMON]),
    ("system", &["System"]),
    ("taskscheduler", &["Microsoft-Windows-TaskScheduler/Operational"]),
    ("terminalservices-localsessionmanager", &["Microsoft-Windows-TerminalServices-LocalSessionManager/Operational"]),
    ("vhdmp", &["Microsoft-Windows-VHDMP-Operational", "Microsoft-Windows-VHDMP/Operational"]),
    ("windefend", &["Microsoft-Windows-Windows Defender/Operational"]),
    ("wmi", &["Microsoft-Windows-WMI-Activity/Operational"]),
];
