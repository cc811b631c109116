---
title: Old failed
name: failed
id: f
logsource: {product: test}
detection: {s: {Kind: fail}, condition: s}
---
title: Denied
name: denied
id: d
logsource: {product: test}
detection: {s: {Kind: fail}, condition: s}
---
title: Old kept
id: kept
correlation: {type: event_count, rules: [failed], group-by: [Ip], timespan: 1m, condition: {gte: 4}}
---
title: Tuned
id: tuned
correlation: {type: event_count, rules: [failed], group-by: [User], timespan: 1m, condition: {gte: 9}}
---
title: Changed
id: changed
correlation: {type: event_count, rules: [denied], group-by: [Ip], timespan: 1m, condition: {gte: 3}}
---
title: Old pair
id: pair
correlation: {type: temporal, rules: [failed, late], group-by: [Ip], timespan: 1m}
---
title: Late
name: late
logsource: {product: test}
detection: {s: {Late: true}, condition: s}
