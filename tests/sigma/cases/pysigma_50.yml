priority: 50
transformations:
  - {type: field_name_mapping, mapping: {Second: Third}}
