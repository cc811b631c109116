# Each rule's references match it, and its false positives do not. pySigma 2.0.1 gives the same.
---
title: Priority
logsource: {product: test}
detection: {s: {First: 1}, condition: s}
references: ['{"Third": 1}']
falsepositives: ['{"Second": 1}']
---
title: A keyword is seen bare, and can be given a field
logsource: {product: test}
detection: {s: [old, 'wild*card'], condition: s}
references: ['{"message": "a new one"}', '{"message": "a WILD card"}']
falsepositives: ['{"message": "old"}', '{"other": "new"}']
---
title: A bare keyword has no wildcard
logsource: {product: test}
tags: [own.tame]
detection: {s: [tame], condition: s}
references: ['{"message": "so tame"}']
falsepositives: ['{"message": "marked"}']
---
title: Only a changed value is marked
logsource: {product: test}
detection: {s: {A: old, B: other}, condition: s}
references: ['{"A.mapped": "new", "B": "other"}']
falsepositives: ['{"A": "new", "B": "other"}']
---
title: Numbers and spellings are no strings
logsource: {product: test}
detection: {s: {Number: 7, Quoted: '7', Dash|windash: '-x'}, condition: s}
references: ['{"Number": 7, "Quoted.mapped": "seven", "Dash": "/x"}']
falsepositives: ['{"Number.mapped": "seven", "Quoted.mapped": "seven", "Dash": "/x"}']
---
title: Left out for its query
logsource: {product: test}
detection: {s: {A: 1}, f: {User|expand: '%Admins%'}, condition: s and not f}
