---
schema: Inspection_arm
versions:
- version: 2
  description: Other modules can now add to what is inspected.
  modifications:
  - type: TYPE
    name: inspected_item
    description:
    - Add EXTENSIBLE
