name: The second, which drops, replaces and changes sources
postprocessing: [{type: template, template: '{{ query }}'}]
finalizers: [{type: concat}]
transformations:
  - {type: set_state, key: index, val: logs}
  - {type: hashes_fields, valid_hash_algos: [MD5], rule_conditions: [{type: logsource, product: none}]}
  - {type: hashes_fields, field_name_conditions: [{type: include_fields, fields: [Hashes]}]}
  - {type: field_name_prefix, prefix: x., rule_conditions: [{type: unheard_of}, {type: logsource, product: none}]}
  - {type: field_name_mapping, mapping: {exe: program}, rule_conditions: [{type: processing_state, key: index, val: logs}]}
  - type: drop_detection_item
    field_name_conditions: [{type: include_fields, fields: ['Noise\d'], mode: re}]
  - id: slashes
    type: replace_string
    regex: '^(\w):\\|\\'
    replacement: '/\1'
    field_name_conditions: [{type: include_fields, fields: [Path]}]
  - {type: replace_string, regex: '^a', replacement: '*', skip_special: true, field_name_conditions: [{type: include_fields, fields: [Runs]}]}
  - {type: field_name_suffix, suffix: .unix, detection_item_conditions: [{type: processing_item_applied, processing_item_id: slashes}]}
  - {type: field_name_prefix_mapping, mapping: {Old.: new.}}
  - {type: map_string, mapping: {'yes': ['1', 'true']}, field_name_conditions: [{type: exclude_fields, fields: [Flag]}], field_name_cond_not: true}
  - {type: set_value, value: '-', detection_item_conditions: [{type: is_null, cond: all}]}
  - {type: wildcard_placeholders, include: [anyone]}
  - id: moved
    type: change_logsource
    product: test
    rule_conditions: {old: {type: logsource, product: old}, tagged: {type: tag, tag: own.stay}}
    rule_cond_expr: old and not tagged
  - type: add_condition
    template: true
    conditions: {from: 'now $product'}
    rule_conditions: [{type: processing_item_applied, processing_item_id: moved}, {type: rule_attribute, attribute: level, op: gte, value: high}]
