priority: 10
transformations:
  - type: field_name_mapping
    mapping: {First: Second}
    rule_conditions: [{type: rule_attribute, attribute: taxonomy, value: sigma}]
  - {type: query_expression_placeholders, include: [Admins], expression: '{field} in {id}'}
  - {type: wildcard_placeholders}
  - type: set_value
    value: marked
    rule_conditions: [{type: tag, tag: own.tame}]
    detection_item_conditions: [{type: contains_wildcard, cond: any}]
  - {id: mapped, type: map_string, mapping: {old: new, '7': seven}}
  - {type: field_name_suffix, suffix: .mapped, detection_item_conditions: [{type: processing_item_applied, processing_item_id: mapped}]}
  - {type: replace_string, regex: 'x', replacement: 'y'}
  - {type: field_name_mapping, mapping: {null: message}}
  - {type: field_name_mapping, mapping: {From: Sender}, rule_conditions: [{type: is_sigma_correlation_rule}]}
  - {type: field_name_mapping, mapping: {To: Nobody}, rule_conditions: [{type: is_sigma_rule}]}
