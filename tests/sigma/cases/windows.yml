# Each rule's references match it, and its false positives do not.
---
title: Three shapes
logsource: {product: windows, category: process_creation}
detection:
  s: {Image|endswith: '\a.exe', Provider_Name: Sysmon, Computer: pc}
  condition: s
references:
  - '{"Channel": "MICROSOFT-WINDOWS-SYSMON/OPERATIONAL", "EventID": "1", "Image": "C:\\a.exe", "Provider_Name": "Sysmon", "Computer": "pc"}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventId": 1, "Image": "C:\\a.exe", "SourceName": "Sysmon", "Hostname": "pc"}'
  - '{"Event": {"System": {"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "Provider": {"#attributes": {"Name": "Sysmon"}}, "Computer": "pc"}, "EventData": {"Image": "C:\\a.exe"}}}'
  - '{"winlog": {"channel": "Microsoft-Windows-Sysmon/Operational", "event_id": "1", "provider_name": "Sysmon", "computer_name": "pc", "event_data": {"Image": "C:\\a.exe"}}}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 7, "Image": "C:\\a.exe", "Provider_Name": "Sysmon", "Computer": "pc"}'
  - '{"Channel": "System", "EventID": 1, "Image": "C:\\a.exe", "Provider_Name": "Sysmon", "Computer": "pc"}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "Image": "C:\\a.exe", "Provider_Name": "Sysmon", "Computer": "other", "Hostname": "pc"}'
---
title: Security 4688
logsource: {product: windows, category: process_creation}
detection:
  s: [{Image|endswith: '\a.exe'}, {OriginalFileName: a.exe}]
  condition: s
references:
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe"}'
falsepositives:
  - '{"Channel": "Security", "EventID": 4689, "NewProcessName": "C:\\a.exe"}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "NewProcessName": "C:\\a.exe"}'
---
title: A filter on a field that 4688 lacks
logsource: {product: windows, category: process_creation}
detection:
  s: {Image|endswith: '\a.exe'}
  filter: {ParentCommandLine: safe}
  condition: s and not filter
references:
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe"}'
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe", "ParentCommandLine": ""}'
falsepositives:
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe", "ParentCommandLine": "safe"}'
---
title: The other fields of 4688
logsource: {product: windows, category: process_creation}
detection:
  s: {ParentImage: p, IntegrityLevel: S-1-16-16384}
  condition: s
references:
  - '{"Channel": "Security", "EventID": 4688, "ParentProcessName": "p", "MandatoryLabel": "S-1-16-16384"}'
---
title: The process id of 4688 is absent
logsource: {product: windows, category: process_creation}
detection:
  s: {ProcessId: 4}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "ProcessId": 4}'
falsepositives:
  - '{"Channel": "Security", "EventID": 4688, "ProcessId": 4}'
---
title: The payload's channel
logsource: {product: windows, service: system}
detection:
  s: {Channel: Security}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "System", "EventID": 104}, "UserData": {"LogFileCleared": {"Channel": "Security"}}}}'
  - '{"winlog": {"channel": "System", "event_id": 104, "user_data": {"Channel": "Security"}}}'
falsepositives:
  - '{"Event": {"System": {"Channel": "Security", "EventID": 104}}}'
---
title: The header's channel
logsource: {product: windows, service: system}
detection:
  s: {Channel: System}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "System", "EventID": 1}}}'
falsepositives:
  - '{"Event": {"System": {"Channel": "System", "EventID": 104}, "UserData": {"LogFileCleared": {"Channel": "Security"}}}}'
---
title: Data without names
logsource: {product: windows, service: application}
detection:
  s: {Data|contains: x}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "Application", "EventID": 1}, "EventData": {"Data": {"#text": ["a", "x"]}}}}'
falsepositives:
  - '{"Event": {"System": {"Channel": "Application", "EventID": 1}, "EventData": {"Data": {"#text": ["a"]}}}}'
---
title: An id with attributes
logsource: {product: windows, service: system}
detection:
  s: {EventID: [7045, 16384]}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "System", "EventID": {"#attributes": {"Qualifiers": 1}, "#text": 7045}}}}'
falsepositives:
  - '{"Event": {"System": {"Channel": "System", "EventID": {"#attributes": {"Qualifiers": 16384}, "#text": 7046}}}}'
---
title: Spaces are ignored
logsource: {product: windows, service: windefend}
detection:
  s: {Threat Name: x, NewValue: y}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "Microsoft-Windows-Windows Defender/Operational", "EventID": 1}, "EventData": {"ThreatName": "x", "New Value": "y"}}}'
---
title: A key is added
logsource: {product: windows, category: registry_add}
detection:
  s: {TargetObject: k}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 12, "TargetObject": "k", "EventType": "CreateKey"}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 12, "TargetObject": "k", "EventType": "INFO"}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 12, "TargetObject": "k", "EventType": "DeleteValue"}'
---
title: A key is deleted
logsource: {product: windows, category: registry_delete}
detection:
  s: {TargetObject: k}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 12, "TargetObject": "k", "EventType": "DeleteKey"}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 12, "TargetObject": "k", "EventType": "INFO"}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 12, "TargetObject": "k", "EventType": "CreateKey"}'
---
title: Any event
logsource: {product: windows}
detection:
  s: [mimikatz]
  condition: s
references:
  - '{"Channel": "Unheard of", "EventID": 1, "x": "Mimikatz"}'
  - '{"x": "mimikatz"}'
falsepositives:
  - '{"Channel": "System", "EventID": 1}'
---
title: A rule that tests its own channel
logsource: {product: windows, category: process_creation}
detection:
  s: {Channel: Security, EventID: 4688, NewProcessName: n}
  condition: s
references:
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "n"}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "NewProcessName": "n"}'
---
title: A padded value
logsource: {product: windows, service: security}
detection:
  s: {LogonProcessName: NtLmSsp}
  condition: s
references:
  - '{"Channel": "Security", "EventID": 4624, "LogonProcessName": "NtLmSsp "}'
  - '{"Channel": "Security", "EventID": 4624, "LogonProcessName": "NtLmSsp\t\r\n"}'
falsepositives:
  - '{"Channel": "Security", "EventID": 4624, "LogonProcessName": " NtLmSsp"}'
  - '{"Channel": "Security", "EventID": 4624, "LogonProcessName": "NtLmSsp x"}'
---
title: The padding itself
logsource: {product: windows, category: process_creation}
detection:
  s: {CommandLine|contains: ' -x '}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "CommandLine": "a -x "}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "CommandLine": "a -x"}'
---
title: Padding under each kind of test
logsource: {product: windows, service: security}
detection:
  s: {A|re: 'a$', B|cidr: 10.0.0.0/8, C|gt: 1, D|fieldref: E, F: 'a*b'}
  condition: s
references:
  - '{"Channel": "Security ", "EventID": "1 ", "A": "a ", "B": "10.0.0.1 ", "C": "2 ", "D": "d ", "E": "D\n", "F": "a b "}'
falsepositives:
  - '{"Channel": "Security", "EventID": 1, "A": "a ", "B": "10.0.0.1 ", "C": "1 ", "D": "d", "E": "d", "F": "ab"}'
---
title: Empty or absent, as null
logsource: {product: windows, category: create_remote_thread}
detection:
  s: {StartModule: null}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": ""}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": null}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": "-"}'
---
title: Empty or absent, as a text
logsource: {product: windows, category: create_remote_thread}
detection:
  s: {StartModule: ''}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": ""}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": null}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": "-"}'
---
title: Empty or absent, as one of a list
logsource: {product: windows, category: create_remote_thread}
detection:
  s: {StartModule: ['', a]}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": ""}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": null}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": "-"}'
---
title: Empty is not absent to exists
logsource: {product: windows, category: create_remote_thread}
detection:
  s: {StartModule|exists: true}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8, "StartModule": ""}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 8}'
---
title: Words for a code
logsource: {product: windows, service: security}
detection:
  s: {AccessList|contains|all: [WriteData, DELETE]}
  condition: s
references:
  - '{"Channel": "Security", "EventID": 5145, "AccessList": "%%1537 %%1538 %%4417"}'
  - '{"Channel": "Security", "EventID": 5145, "AccessList": "WriteData (or AddFile) DELETE"}'
falsepositives:
  - '{"Channel": "Security", "EventID": 5145, "AccessList": "%%1537 %%4418"}'
---
title: A code for words
logsource: {product: windows, service: security}
detection:
  s: [{AuditPolicyChanges|contains: '%%8448'}, {AccessList|contains: '%%4418'}, {Other|contains: '%%8448'}]
  condition: s
references:
  - '{"Channel": "Security", "EventID": 4719, "AuditPolicyChanges": "Success removed"}'
  - '{"Channel": "Security", "EventID": 1, "AccessList": "AddSubdirectory"}'
  - '{"Channel": "Security", "EventID": 1, "AccessList": "AppendData"}'
falsepositives:
  - '{"Channel": "Security", "EventID": 4719, "AuditPolicyChanges": "Failure removed", "Other": "Success removed"}'
---
title: An id with a decimal point
logsource: {product: windows, category: process_creation}
detection:
  s: {EventID: 1, Image: a}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1.0, "Image": "a"}'
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventId": "1.00", "Image": "a"}'
  - '{"Event": {"System": {"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1.0}, "EventData": {"Image": "a"}}}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1.5, "Image": "a"}'
---
title: Unnamed data from Winlogbeat
logsource: {product: windows, service: application}
detection:
  s: {Data|contains: 'CLIENT: 10.', param1: sa}
  condition: s
references:
  - '{"winlog": {"channel": "Application", "event_id": 18456, "event_data": {"param1": "sa", "param3": " [CLIENT: 10.0.0.7]"}}}'
falsepositives:
  - '{"winlog": {"channel": "Application", "event_id": 18456, "event_data": {"param1": "sa", "paramount": "CLIENT: 10."}}}'
  - '{"Event": {"System": {"Channel": "Application", "EventID": 1}, "EventData": {"param1": "sa", "param3": "CLIENT: 10."}}}'
---
title: A flat header beside a payload
logsource: {product: windows, category: process_creation}
detection:
  s: {Image|endswith: '\a.exe', EventData.Image|contains: a, EventData.TwoWords: b, EventData: b}
  condition: s
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "Image": "header", "EventData": {"Image": "C:\\a.exe", "Two Words": "b"}}'
falsepositives:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "Image": "C:\\a.exe", "EventData": {"Image": "a", "Two Words": "b"}}'
---
title: Hayabusa's channels
ruletype: Hayabusa
logsource: {product: windows, service: system}
detection:
  s: {Channel: System, LogFileClearedChannel: Application}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "System", "EventID": 104}, "UserData": {"LogFileCleared": {"Channel": "Application"}}}}'
falsepositives:
  - '{"Event": {"System": {"Channel": "System", "EventID": 104}, "UserData": {"LogFileCleared": {"Channel": "System"}}}}'
  - '{"Channel": "System", "EventID": 104}'
---
title: Hayabusa's other names
ruletype: Hayabusa
logsource: {product: windows, service: system}
detection:
  s: {ProviderName: p, ComputerName: pc, RdsGtwErrorCode: 5, UserDataPossibleCause: c}
  condition: s
references:
  - '{"Event": {"System": {"Channel": "System", "EventID": 1, "Provider": {"#attributes": {"Name": "p"}}, "Computer": "pc"}, "EventData": {"ErrorCode": 5, "PossibleCause": "c"}}}'
  - '{"Channel": "System", "EventID": 1, "SourceName": "p", "Hostname": "pc", "ErrorCode": 5, "PossibleCause": "c"}'
falsepositives:
  - '{"Channel": "System", "EventID": 1, "ProviderName": "p", "ComputerName": "pc", "ErrorCode": 5, "PossibleCause": "c"}'
---
title: Hayabusa's message
ruletype: Sigma
logsource: {product: windows, service: system}
detection:
  needs_no_condition: {Message|contains: system}
references:
  - '{"Event": {"System": {"Channel": "System", "EventID": 1}, "EventData": {"A": "a system"}}}'
  - '{"winlog": {"channel": "System", "event_id": 1, "event_data": {"param2": "system"}}}'
  - '{"Channel": "System", "EventID": 1, "B": "system"}'
falsepositives:
  - '{"Event": {"System": {"Channel": "System", "EventID": 1}, "EventData": {"A": "a"}}}'
  - '{"Event": {"System": {"Channel": "System", "EventID": 1}, "EventData": {}}}'
  - '{"winlog": {"channel": "System", "event_id": 1, "event_data": {"A": "a"}}, "message": "system"}'
  - '{"Channel": "System", "EventID": 1, "B": "b"}'
