title: Failed logon
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a03
name: failed_logon
author: The episode-runtime authors
logsource: {product: windows, service: security}
detection:
  selection: {EventID: 4625}
  local: {IpAddress: '-'}
  condition: selection and not local
---
title: Password spraying
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a04
description: One address fails to log on as three different users within five minutes.
author: The episode-runtime authors
level: medium
tags: [attack.credential-access, attack.t1110.003]
correlation:
  type: value_count
  rules: [failed_logon]
  group-by: [IpAddress]
  timespan: 5m
  condition: {field: TargetUserName, gte: 3}
