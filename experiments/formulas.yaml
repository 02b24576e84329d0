# yaml-language-server: $schema=schema.json
description: Verdicts on every built-in formula that this host can count
steps:
  - measure: validation
    strength: bounds
