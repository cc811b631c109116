{title: Good, logsource: {product: test}, detection: {s: {A: 1}, condition: s}}
---
{title: Invalid, logsource: {product: test}, detection: {s: {A: 1}, condition: t}}
---
{title: Inexact, logsource: {product: test}, detection: {s: {A|hour: 1}, condition: s}}
