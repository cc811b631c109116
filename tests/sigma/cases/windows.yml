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
title: An unknown filter
logsource: {product: windows, category: process_creation}
detection:
  s: {Image|endswith: '\a.exe'}
  filter: {ParentCommandLine: safe}
  condition: s and not filter
references:
  - '{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "Image": "C:\\a.exe"}'
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe", "ParentCommandLine": "x"}'
falsepositives:
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe"}'
  - '{"Channel": "Security", "EventID": 4688, "NewProcessName": "C:\\a.exe", "ParentCommandLine": ""}'
---
title: The other fields of 4688
logsource: {product: windows, category: process_creation}
detection:
  s: {ParentImage: p, IntegrityLevel: S-1-16-16384}
  condition: s
references:
  - '{"Channel": "Security", "EventID": 4688, "ParentProcessName": "p", "MandatoryLabel": "S-1-16-16384"}'
---
title: The process id of 4688 is unknown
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
