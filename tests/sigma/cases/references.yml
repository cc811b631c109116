---
title: equals
logsource: {product: test}
detection: {s: {a|fieldref: b}, condition: s}
---
title: startswith
logsource: {product: test}
detection: {s: {a|fieldref|startswith: b}, condition: s}
---
title: endswith
logsource: {product: test}
detection: {s: {a|fieldref|endswith: b}, condition: s}
---
title: contains
logsource: {product: test}
detection: {s: {a|fieldref|contains: b}, condition: s}
