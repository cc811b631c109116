title: Start
name: start
logsource: {product: windows, category: process_creation}
detection:
  s: {Image|endswith: '\a.exe', CommandLine|contains: x}
  filter: {ParentCommandLine: safe}
  condition: s and not filter
---
title: Logon
name: logon
logsource: {product: windows, service: security}
detection: {s: {EventID: [4624, 4625]}, condition: s}
---
title: Either
correlation: {type: event_count, rules: [start, logon], group-by: [Peer], timespan: 1m, condition: {gte: 2}, generate: true}
---
title: Both
correlation: {type: temporal, rules: [start, logon], timespan: 1m}
---
title: Login
logsource: {product: linux}
detection: {s: {user: root}, condition: s}
---
title: Old
status: deprecated
logsource: {product: linux}
detection: {s: {user: root}, condition: s}
