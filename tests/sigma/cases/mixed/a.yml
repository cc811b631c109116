{title: Linux, level: low, status: stable, logsource: {product: linux}, detection: {s: {A: 1}, condition: s}}
---
{title: Sshd, id: id-of-sshd, level: high, status: test, logsource: {product: linux, service: sshd}, detection: {s: {A: 1}, condition: s}}
---
{title: Proxy, level: critical, status: experimental, logsource: {category: proxy}, detection: {s: {A: 1}, condition: s}}
---
{title: Windows, level: medium, logsource: {product: windows, service: system}, detection: {s: {A: 1}, condition: s}}
---
{title: Old, status: deprecated, detection: broken}
