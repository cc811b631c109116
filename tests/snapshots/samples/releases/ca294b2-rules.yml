# Never edited. Between them, the correlations use each kind of test whose digest a snapshot holds.
title: Logon
id: 4e0c2d6a-0000-4000-8000-000000000001
name: logon
author: The episode-runtime authors
description: A logon over the network.
level: low
status: test
tags: [attack.t1078]
references: [https://example.org]
falsepositives: [Users]
logsource: {product: windows, service: security}
detection:
  s: {EventID: 4624, LogonProcessName: NtLmSsp, KeyLength|lt: 1, IpAddress|cidr: 10.0.0.0/8}
  blank: [{TargetUserName: ''}, {Workstation Name: null}, {TargetUserName|fieldref: SubjectUserName}]
  condition: s and not blank
---
title: Write
name: write
logsource: {product: windows, service: security}
detection:
  s: {EventID: 5145, AccessList|contains: WriteData, ShareName|re|i: '^\w+\$$', Size|exists: true}
  condition: s
---
title: Start
name: start
ruletype: Hayabusa
logsource: {product: windows, category: process_creation}
detection:
  s: {Program|endswith: '\a.exe', CommandLine|windash|contains|all: [' -x', '?y*z'], Who|expand: '%admins%'}
  other: {ProviderName|cased: Other}
  words: [harmless]
  condition: s and not (other or words)
---
title: Not the backup
logsource: {product: windows}
filter: {rules: [write], own: {ShareName|neq: [c$, d$]}, condition: not own}
---
title: Three logons
name: three
correlation: {type: event_count, rules: [logon], group-by: [IpAddress], timespan: 1m, condition: {gte: 3}, generate: true}
---
title: Two shares
correlation: {type: value_count, rules: [write], group-by: [IpAddress], timespan: 1m, condition: {gte: 2, field: ShareName}}
---
title: Many bytes
correlation: {type: value_sum, rules: [write], timespan: 1m, condition: {gt: 9, field: Size}}
---
title: Both
correlation: {type: temporal, rules: [logon, start], group-by: [Computer], timespan: 1m}
---
title: In order
correlation:
  type: temporal_ordered
  rules: [write, start]
  group-by: [address]
  aliases: {address: {write: IpAddress, start: Peer}}
  timespan: 1m
