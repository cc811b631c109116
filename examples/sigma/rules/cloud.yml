title: CloudTrail stopped
id: 7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a05
description: An intruder may be hiding what they do next.
author: The episode-runtime authors
level: high
tags: [attack.defense-evasion, attack.t1562.008]
logsource: {product: aws, service: cloudtrail}
detection:
  selection: {eventName: [StopLogging, DeleteTrail]}
  condition: selection
