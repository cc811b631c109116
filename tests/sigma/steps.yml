title: Program dropped
logsource: {product: windows, category: file_event}
detection:
  selection: {TargetFilename|endswith: .exe}
  condition: selection
---
title: Started from temp
logsource: {product: windows, category: process_creation}
detection:
  selection: {Image|contains: '\temp\'}
  condition: selection
---
title: Defender stopped
logsource: {product: windows, service: windefend}
detection:
  selection: {EventID: 5001}
  condition: selection
---
title: Defender started
logsource: {product: windows, service: windefend}
detection:
  selection: {EventID: 5000}
  condition: selection
