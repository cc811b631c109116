# Never edited.
vars: {admins: [root, 'adm*']}
transformations:
  - {type: add_condition, conditions: {Noise: 'yes'}, negated: true, rule_conditions: [{type: logsource, category: process_creation}]}
  - {type: field_name_mapping, mapping: {Program: [Path, Image], Peer: SourceIp}}
  - {type: field_name_prefix, prefix: other., rule_conditions: [{type: logsource, product: linux}]}
  - {type: value_placeholders}
