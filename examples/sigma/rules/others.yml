title: Account locked by failed sign-ins
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a06
author: The episode-runtime authors
level: medium
logsource: {product: azure, service: signinlogs}
detection:
  selection: {ResultType: 50053}
  condition: selection
---
title: Remote desktop from outside
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a07
author: The episode-runtime authors
level: high
logsource: {product: zeek, service: rdp}
detection:
  inside: {id.orig_h|cidr: [10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16]}
  condition: not inside
---
title: Program run from shared memory
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a08
author: The episode-runtime authors
level: high
logsource: {product: linux, category: process_creation}
detection:
  selection: {Image|startswith: /dev/shm/}
  condition: selection
---
title: Reverse lookup failed for an SSH client
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a09
author: The episode-runtime authors
level: low
logsource: {product: linux, service: sshd}
detection:
  keywords: [POSSIBLE BREAK-IN ATTEMPT]
  condition: keywords
