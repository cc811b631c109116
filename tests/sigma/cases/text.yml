title: "A \"title\" \\ */ {} with\na line end"
author: "\"); panic!(\"{0}"
description: "```\nassert!(false);\n``` [link] <b>"
id: 0a
status: test
level: high
tags: [attack.t1, b]
references: [https://example.org]
falsepositives: [Tests]
logsource: {product: test}
detection: {s: {'a"{}': "\"*/ {}\n", B|fieldref: C}, condition: s}
---
{title: Twin, logsource: {product: test}, detection: {s: {A: 1}, condition: s}}
---
{title: Twin, logsource: {product: test}, detection: {s: {A: 2}, condition: s}}
---
{title: 7-Zip packs a dump, logsource: {product: test}, detection: {s: {A: 3}, condition: s}}
---
{title: Self, logsource: {product: test}, detection: {s: {A: 4}, condition: s}}
---
{title: 攻撃 😀, logsource: {product: test}, detection: {s: {A: 5}, condition: s}}
---
