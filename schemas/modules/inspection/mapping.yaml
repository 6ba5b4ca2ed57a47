---
ae:
- entity: <<express:Inspection_arm.Day,Day>>
  aimelt: <<express:field_record_schema.calendar_day,calendar_day>>
  source: field_record_schema
  alt_map: []
  aa:
  - attribute: year
    aimelt: calendar_day.year
  - attribute: month
    aimelt: calendar_day.month
  - attribute: day_of_month
    aimelt: calendar_day.day
- entity: <<express:Inspection_arm.Inspection,Inspection>>
  aimelt: <<express:field_record_schema.field_record,field_record>>
  source: field_record_schema
  rules: <<express:Inspection_mim.field_record_requires_assignment,field_record_requires_assignment>>
  refpath:
    content: |-
      field_record
      {field_record.purpose = 'inspection'}
  alt_map: []
  aa:
  - attribute: made_on
    assertion_to: <<express:Inspection_arm.Day,Day>>
    aimelt: PATH
    refpath:
      content: |-
        field_record.made_on -> calendar_day
  - attribute: items
    assertion_to: <<express:Colony_arm.Colony,Colony>>
    aimelt: PATH
    refpath:
      content: |-
        field_record <- field_record_assignment.assigned_record
        field_record_assignment => applied_field_record_assignment
        applied_field_record_assignment.items[i] -> field_record_item
        field_record_item = population
  - attribute: items
    assertion_to: <<express:Hive_arm.Hive,Hive>>
    aimelt: PATH
    refpath:
      content: |-
        field_record <- field_record_assignment.assigned_record
        field_record_assignment => applied_field_record_assignment
        applied_field_record_assignment.items[i] -> field_record_item
        field_record_item = beehive
- entity: <<express:Inspection_arm.Observation,Observation>>
  aimelt: <<express:field_record_schema.finding,finding>>
  source: field_record_schema
  refpath:
    content: |-
      finding
      {finding.of_record -> field_record
      field_record.purpose = 'inspection'}
  alt_map: []
  aa:
  - attribute: made_during
    assertion_to: <<express:Inspection_arm.Inspection,Inspection>>
    aimelt: PATH
    refpath:
      content: |-
        finding.of_record -> field_record
  - attribute: topic
    aimelt: finding.name
  - attribute: outcome
    alt_map:
    - description: The outcome is given in words.
      aimelt: written_note.wording
      refpath:
        content: |-
          finding => written_note
          written_note.wording
    - description: The outcome is a count or a percentage.
      aimelt: reading.amount
      refpath:
        content: |-
          finding => reading
          {(reading.unit = .PIECE.)
          (reading.unit = .PERCENT.)}
          reading.amount
sc: []
