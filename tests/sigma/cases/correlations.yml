---
title: Failed
name: failed
logsource: {product: test}
detection: {s: {Kind: fail}, condition: s}
---
title: Accepted
name: accepted
logsource: {product: test}
detection: {s: {Kind: ok}, condition: s}
---
title: Sent
name: sent
logsource: {product: test}
detection: {s: {Kind: send}, condition: s}
---
title: Burst
name: burst
correlation: {type: event_count, rules: [failed], group-by: [Ip], timespan: 5s, condition: {gt: 2}}
---
title: Spray
correlation: {type: value_count, rules: [failed, accepted], group-by: [Ip], timespan: 10s, condition: {field: User, gte: 3}}
---
title: Volume
generate: true
correlation: {type: value_sum, rules: [sent], group-by: [User, From], timespan: 10s, condition: {field: Size, gte: 12}}
---
title: Both
correlation: {type: temporal, rules: [failed, accepted], group-by: [User], timespan: 4s}
---
title: Then sent
correlation: {type: temporal_ordered, rules: [accepted, sent], group-by: [address], timespan: 6s,
  aliases: {address: {accepted: Ip, sent: From}}}
---
title: Breach
correlation: {type: temporal_ordered, rules: [burst, accepted], group-by: [Ip], timespan: 12s, generate: true}
