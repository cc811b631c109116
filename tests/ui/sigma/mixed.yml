{title: A, logsource: {product: linux}, detection: {s: {A: 1}, condition: s}}
---
{title: B, logsource: {product: aws, service: cloudtrail}, detection: {s: {A: 1}, condition: s}}
