# Each rule's references match it, and its false positives do not.
---
title: An escaped backslash and an escaped star
logsource: {product: test}
detection:
  s: {Path|contains: '\\\*'}
  condition: s
references:
  - '{"Path": "C:\\*.txt"}'
falsepositives:
  - '{"Path": "C:\\a.txt"}'
---
title: A backslash before a wildcard
logsource: {product: test}
detection:
  s: {Path: 'C:\Temp\\*'}
  condition: s
references:
  - '{"Path": "C:\\Temp\\a.exe"}'
falsepositives:
  - '{"Path": "C:\\Tempa"}'
---
title: An escaped star
logsource: {product: test}
detection:
  s: {Path: 'C:\Temp\*'}
  condition: s
references:
  - '{"Path": "C:\\Temp*"}'
falsepositives:
  - '{"Path": "C:\\Temp\\a.exe"}'
---
title: One character, and brackets
logsource: {product: test}
detection:
  s: {A: '[a?c]\?'}
  condition: s
references:
  - '{"A": "[aéc]?"}'
  - '{"A": "[ABC]?"}'
falsepositives:
  - '{"A": "[ac]?"}'
  - '{"A": "[abc]x"}'
  - '{"A": "a"}'
---
title: Case beyond ASCII
logsource: {product: test}
detection:
  s: {A|contains: 'SYSTÈME'}
  condition: s
references:
  - '{"A": "autorite nt\\système"}'
  - '{"A": "İ SYSTÈME"}'
falsepositives:
  - '{"A": "systeme"}'
---
title: Final sigma
logsource: {product: test}
detection:
  s: {A: 'ΟΔΟΣ'}
  condition: s
references:
  - '{"A": "οδος"}'
  - '{"A": "ΟΔΟΣ"}'
---
title: Cased
logsource: {product: test}
detection:
  s: {A|cased|startswith: 'Ab'}
  condition: s
references:
  - '{"A": "Abc"}'
falsepositives:
  - '{"A": "abc"}'
  - '{"A": "cAb"}'
---
title: Numbers are text
logsource: {product: test}
detection:
  s: {A: 4688}
  condition: s
references:
  - '{"A": 4688}'
  - '{"A": "4688"}'
falsepositives:
  - '{"A": 46880}'
  - '{"A": "04688"}'
---
title: A number stays as it is spelt
logsource: {product: test}
detection:
  s: {A: 0x10}
  condition: s
references:
  - '{"A": "0x10"}'
  - '{"A": "0X10"}'
falsepositives:
  - '{"A": 16}'
---
title: Flags and fractions
logsource: {product: test}
detection:
  s: {A: [true, 1.5, -3]}
  condition: s
references:
  - '{"A": true}'
  - '{"A": "True"}'
  - '{"A": 1.5}'
  - '{"A": -3}'
falsepositives:
  - '{"A": false}'
  - '{"A": 3}'
---
title: All of a list
logsource: {product: test}
detection:
  s: {A|all: [a, b]}
  condition: s
references:
  - '{"A": ["b", "a"]}'
  - '{"A": [["a"], ["b"]]}'
falsepositives:
  - '{"A": ["a", "a"]}'
  - '{"A": "a"}'
  - '{"A": "ab"}'
---
title: Null value
logsource: {product: test}
detection:
  s: {A: null}
  condition: s
references:
  - '{}'
  - '{"A": null}'
  - '{"A": []}'
  - '{"A": {}}'
falsepositives:
  - '{"A": ""}'
  - '{"A": 0}'
  - '{"A": {"b": 1}}'
---
title: Empty text
logsource: {product: test}
detection:
  s: {A: ''}
  condition: s
references:
  - '{"A": ""}'
  - '{"A": " "}'
falsepositives:
  - '{}'
  - '{"A": null}'
---
title: Any text
logsource: {product: test}
detection:
  s: {A: '*'}
  condition: s
references:
  - '{"A": ""}'
  - '{"A": "x"}'
falsepositives:
  - '{}'
  - '{"A": null}'
---
title: Exists
logsource: {product: test}
detection:
  s: {A|exists: true, B|exists: false}
  condition: s
references:
  - '{"a": 1}'
  - '{"A": null}'
  - '{"A": []}'
  - '{"A": "x"}'
  - '{"A": {"b": null}}'
  - '{"A.b": 1}'
falsepositives:
  - '{}'
  - '{"A": 1, "B": null}'
---
title: An object has the values below it
logsource: {product: test}
detection:
  s: {params|contains: Suspended}
  condition: s
references:
  - '{"params": {"config": {"Status": "Suspended"}}}'
  - '{"params.x": ["suspended"]}'
falsepositives:
  - '{"params": null}'
  - '{"paramsx": "Suspended"}'
---
title: Dotted names
logsource: {product: test}
detection:
  s: {a.b.c: 1}
  condition: s
references:
  - '{"a": {"b": {"c": 1}}}'
  - '{"a.b": {"c": 1}}'
  - '{"a": [{"b.c": 2}, {"b.c": 1}]}'
falsepositives:
  - '{"a": {"c": 1}}'
  - '{"c": 1}'
  - '{"z": {"b": {"c": 1}}}'
---
title: Spaces in names
logsource: {product: test}
detection:
  s: {First Name: amy}
  condition: s
references:
  - '{"First Name": "amy"}'
falsepositives:
  - '{"FirstName": "amy"}'
---
title: Keywords
logsource: {product: test}
detection:
  s: [evil*twin, '::dump']
  condition: s
references:
  - '{"x": {"y": ["An EVIL old twin."]}}'
  - '{"z": "a::dump"}'
falsepositives:
  - '{"x": "evil", "y": "twin"}'
  - '{"::dump": 1}'
  - '{"x": "::", "y": "dump"}'
---
title: All keywords
logsource: {product: test}
detection:
  s: {'|all': [first, second]}
  condition: s
references:
  - '{"x": "a first", "y": "second"}'
falsepositives:
  - '{"x": "first"}'
---
title: Dashes of flags
logsource: {product: test}
detection:
  s: {A|windash|contains: ' -a b-c'}
  condition: s
references:
  - '{"A": "x -a b-c"}'
  - '{"A": "x /a b-c"}'
  - '{"A": "x –a b-c"}'
falsepositives:
  - '{"A": "x -a b/c"}'
---
title: Regular expression
logsource: {product: test}
detection:
  s: {A|re: '^a\d{2}\/b'}
  condition: s
references:
  - '{"A": "a12/bc"}'
falsepositives:
  - '{"A": "A12/b"}'
  - '{"A": "xa12/b"}'
  - '{}'
---
title: Flags of a regular expression
logsource: {product: test}
detection:
  s: {A|re|i|m|s: '^b.c$'}
  condition: s
references:
  - '{"A": "a\nB\nC\nd"}'
falsepositives:
  - '{"A": "ab\nc"}'
---
title: Networks
logsource: {product: test}
detection:
  s: {A|cidr: [10.0.0.0/8, 'fe80::/10']}
  condition: s
references:
  - '{"A": "10.1.2.3"}'
  - '{"A": "::ffff:10.1.2.3"}'
  - '{"A": "FE80::1%4"}'
falsepositives:
  - '{"A": "11.0.0.1"}'
  - '{"A": "10.1.2"}'
  - '{"A": "::a01:203"}'
  - '{"A": "-"}'
---
title: Base64
logsource: {product: test}
detection:
  s: {A|base64: hello}
  condition: s
references:
  - '{"A": "aGVsbG8="}'
falsepositives:
  - '{"A": "hello"}'
---
title: Base64 at any offset
logsource: {product: test}
detection:
  s: {A|base64offset|contains: 'http://'}
  condition: s
references:
  - '{"A": "aHR0cDovL3g="}'
  - '{"A": "YWh0dHA6Ly94"}'
  - '{"A": "YWJodHRwOi8v"}'
falsepositives:
  - '{"A": "aHR0cDoveA=="}'
---
title: Base64 of UTF-16
logsource: {product: test}
detection:
  s: {A|wide|base64offset|contains: ping}
  condition: s
references:
  - '{"A": "cABpAG4AZwAgAHgA"}'
  - '{"A": "YQAgAHAAaQBuAGcA"}'
  - '{"A": "YQBwAGkAbgBnAA=="}'
falsepositives:
  - '{"A": "cGluZyB4"}'
---
title: Other kinds of UTF-16
logsource: {product: test}
detection:
  s: [{A|utf16be|base64: hi}, {A|utf16|base64: ho}]
  condition: s
references:
  - '{"A": "AGgAaQ=="}'
  - '{"A": "//5oAG8A"}'
falsepositives:
  - '{"A": "aABpAA=="}'
  - '{"A": "aABvAA=="}'
---
title: Comparisons
logsource: {product: test}
detection:
  s: {A|gt: 5, A|lte: 10}
  condition: s
references:
  - '{"A": 6}'
  - '{"A": "10"}'
  - '{"A": 5.5}'
falsepositives:
  - '{"A": 5}'
  - '{"A": 10.1}'
  - '{"A": "six"}'
  - '{"A": "NaN"}'
  - '{}'
---
title: Large comparisons
logsource: {product: test}
detection:
  s: {A|gte: 9007199254740993, B|lt: 0}
  condition: s
references:
  - '{"A": 9007199254740993, "B": -1}'
falsepositives:
  - '{"A": 9007199254740992, "B": -1}'
  - '{"A": 9007199254740993, "B": 0}'
---
title: Not equal
logsource: {product: test}
detection:
  s: {A|neq: [a, b]}
  condition: s
references:
  - '{"A": "c"}'
  - '{}'
falsepositives:
  - '{"A": "a"}'
  - '{"A": "B"}'
---
title: Another field
logsource: {product: test}
detection:
  s: {A|fieldref: B}
  condition: s
references:
  - '{"A": "É", "B": "é"}'
falsepositives:
  - '{"A": "a", "B": "b"}'
  - '{"A": "B"}'
  - '{}'
---
title: The end of another field
logsource: {product: test}
detection:
  s: {A|fieldref|endswith: B}
  condition: s
references:
  - '{"A": "ab", "B": "b"}'
falsepositives:
  - '{"A": "b", "B": "ab"}'
---
title: A filter on an absent field
logsource: {product: test}
detection:
  s: {A: x}
  filter: {B: y}
  condition: s and not filter
references:
  - '{"A": "x"}'
falsepositives:
  - '{"A": "x", "B": "y"}'
---
title: Precedence
logsource: {product: test}
detection:
  a: {A: 1}
  b: {B: 1}
  c: {C: 1}
  condition: a or not b and c
references:
  - '{"A": 1}'
  - '{"C": 1}'
falsepositives:
  - '{"B": 1, "C": 1}'
  - '{}'
---
title: Names by pattern
logsource: {product: test}
detection:
  s_a: {A: 1}
  s_b: {B: 1}
  f1: {C: 1}
  f2: {C: 2}
  condition: all of s_* and not 1 of f*
references:
  - '{"A": 1, "B": 1}'
falsepositives:
  - '{"A": 1}'
  - '{"A": 1, "B": 1, "C": 2}'
---
title: Them, less those with an underscore
logsource: {product: test}
detection:
  a: {A: 1}
  _b: {B: 1}
  condition: all of them
references:
  - '{"A": 1}'
falsepositives:
  - '{"B": 1}'
---
title: A list of conditions
logsource: {product: test}
detection:
  a: {A: 1}
  b: {B: 1}
  condition: [a, b]
references:
  - '{"A": 1}'
  - '{"B": 1}'
falsepositives:
  - '{}'
---
title: Aliases
logsource: {product: test}
detection:
  a: {A: &values [x, y]}
  b: {B: *values}
  condition: a and b
references:
  - '{"A": "x", "B": "y"}'
falsepositives:
  - '{"A": "x"}'
---
title: A rule with a filter
name: filtered
logsource: {product: test}
detection:
  s: {A: x}
  condition: s
references:
  - '{"A": "x", "User": "amy"}'
falsepositives:
  - '{"A": "x", "User": "adm_amy"}'
  - '{"A": "x", "Host": "lab"}'
---
title: Administrators
logsource: {product: test}
filter: {rules: [filtered], admins: {User|startswith: adm_}, condition: not admins}
---
title: The lab
logsource: {product: test}
filter: {rules: any, lab: {Host: lab}, condition: not lab}
---
title: A bracket at the indent of its key
taxonomy: ecs
logsource: {product: test, vendor: any}
detection:
  s:
    Listed: [
      a,
    b
    ]
  condition: s
references:
  - '{"Listed": "b"}'
falsepositives:
  - '{"Listed": "c"}'
---
title: An empty list is null
logsource: {product: test}
detection:
  s: {Z: [], Y: 1}
  condition: s
references:
  - '{"Y": 1}'
  - '{"Y": 1, "Z": null}'
falsepositives:
  - '{"Y": 1, "Z": ""}'
---
title: Padding at the end
logsource: {product: test}
detection:
  s: {Z: a}
  condition: s
references:
  - '{"Z": "a "}'
  - '{"Z": "a"}'
falsepositives:
  - '{"Z": " a"}'
---
title: A hexadecimal bound
logsource: {product: test}
detection:
  s: {Z|gt: 0x10}
  condition: s
references:
  - '{"Z": 17}'
falsepositives:
  - '{"Z": 16}'
---
title: An octal escape
logsource: {product: test}
detection:
  s: {Z|re: 'a\040b\0?$'}
  condition: s
references:
  - '{"Z": "a b"}'
falsepositives:
  - '{"Z": "a040b"}'
---
title: A long repeat of a class
logsource: {product: test}
detection:
  s: {Long|re: '[\w+/]{600,}'}
  condition: s
references:
  - '{"Long": "a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/"}'
falsepositives:
  - '{"Long": "a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/"}'
---
title: A class beyond ASCII
logsource: {product: test}
detection:
  s: {Z|re: '^\w\w\b'}
  condition: s
references:
  - '{"Z": "\u00e9a"}'
  - '{"Z": "ab"}'
falsepositives:
  - '{"Z": "aa\u00e9"}'
  - '{"Z": "a"}'
---
title: Filtered by an empty list of rules
logsource: {product: test}
detection:
  s: {Y: 7}
  condition: s
references:
  - '{"Y": 7}'
falsepositives:
  - '{"Y": 7, "Harmless": 1}'
---
title: For all rules
logsource: {product: test}
filter: {rules: [], f: {Harmless: 1}, condition: not f}
