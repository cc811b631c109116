title: Out
logsource: {product: test}
detection: {s: {Kind: flow}, condition: s}
---
title: In
logsource: {product: test}
detection: {s: {Kind: flow}, condition: s}
---
title: Two peers
correlation:
  type: value_count
  rules: [Out, In]
  group-by: [host]
  aliases: {host: {Out: From, In: To}, peer: {Out: To, In: From}}
  timespan: 1m
  condition: {gte: 2, field: peer}
