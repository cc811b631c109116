title: Shadow copies deleted
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a01
description: Ransomware deletes the copies from which files could be restored.
author: The episode-runtime authors
level: critical
tags: [attack.impact, attack.t1490]
logsource: {product: windows, category: process_creation}
detection:
  selection:
    Image|endswith: '\vssadmin.exe'
    CommandLine|contains|all: [delete, shadows]
  condition: selection
---
title: Office starts a shell
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a02
description: A macro in a document may have run a command.
author: The episode-runtime authors
level: high
tags: [attack.execution, attack.t1204.002]
logsource: {product: windows, category: process_creation}
detection:
  selection:
    ParentImage|endswith: ['\winword.exe', '\excel.exe']
    Image|endswith: ['\cmd.exe', '\powershell.exe']
  deployment: {User: 'EXAMPLE\deploy'}
  condition: selection and not deployment
