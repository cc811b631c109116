# Each rule's references match it, and its false positives do not.
---
title: Renamed
logsource: {product: test}
detection:
  s: {User: amy}
  condition: s
references:
  - '{"user": {"name": "amy"}}'
  - '{"user.alias": "amy"}'
falsepositives:
  - '{"User": "amy"}'
---
title: With a condition
logsource: {product: test, category: process_creation}
detection:
  s: {Image: sh}
  condition: s
references:
  - '{"program": "sh", "kind": "start"}'
falsepositives:
  - '{"program": "sh"}'
---
title: Filled
logsource: {product: test}
detection:
  s: {Who|expand: 'lab/%admins%'}
  condition: s
references:
  - '{"Who": "lab/root"}'
  - '{"Who": "lab/admin"}'
falsepositives:
  - '{"Who": "lab/amy"}'
  - '{"Who": "lab/%admins%"}'
---
title: Dropped
logsource: {product: test}
detection:
  s: {Kept: 1, Noise1: 1}
  filter: {Noise2: 1}
  condition: s and not filter
references:
  - '{"Kept": 1, "Noise2": 1}'
falsepositives:
  - '{"Noise1": 1}'
---
title: Replaced
logsource: {product: test}
detection:
  s: {Path|startswith: 'C:\', Runs: 'a*ab'}
  condition: s
references:
  - '{"Path.unix": "/cx", "Runs": "*x*b"}'
falsepositives:
  - '{"Path": "C:\\x", "Runs": "*x*b"}'
  - '{"Path.unix": "/cx", "Runs": "xb"}'
---
title: Mapped
logsource: {product: test}
detection:
  s: {Old.a: 1, Flag: 'yes', Gone: null, Who|expand: 'lab/%anyone%'}
  condition: s
references:
  - '{"new": {"a": 1}, "Flag": true, "Gone": "-", "Who": "lab/x"}'
falsepositives:
  - '{"new": {"a": 1}, "Flag": "yes", "Gone": "-", "Who": "lab/x"}'
  - '{"new": {"a": 1}, "Flag": 1, "Who": "lab/x"}'
---
title: Of another source
level: critical
logsource: {product: old}
detection:
  s: {Moved: 1}
  condition: s
references:
  - '{"Moved": 1, "from": "now test"}'
falsepositives:
  - '{"Moved": 1}'
---
title: Not taken
tags: [own.stay]
logsource: {product: old}
detection: {s: {Hashes: 1}, condition: s}
