name: Renames, a prefix, a condition and placeholders
vars:
  admins: [root, 'adm*']
transformations:
  - type: field_name_mapping
    mapping: {User: [user.name, user.alias], Image: exe}
    rule_conditions: [{type: logsource, product: test}]
  - type: field_name_prefix
    prefix: other.
    rule_conditions: [{type: logsource, product: other}]
  - type: add_condition
    conditions: {kind: start}
    rule_conditions: [{type: logsource, category: process_creation}]
  - type: value_placeholders
