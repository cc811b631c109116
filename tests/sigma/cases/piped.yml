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
  - '{"exe": "sh", "kind": "start"}'
falsepositives:
  - '{"exe": "sh"}'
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
