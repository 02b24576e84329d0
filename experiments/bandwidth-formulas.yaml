# yaml-language-server: $schema=schema.json
description: Verdicts on the formulas for DRAM traffic, and on the identities between the memory's boxes
steps:
  - measure: validation
    quantities: [dram.read, dram.write, dram.total]
