title: Reverse shell
author: The episode-runtime authors
level: high
logsource: {product: linux, category: process_creation}
detection:
  selection:
    CommandLine|contains: '>& /dev/tcp/'
  condition: selection
