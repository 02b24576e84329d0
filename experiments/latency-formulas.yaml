# yaml-language-server: $schema=schema.json
description: Verdicts on the formulas for the latency of cache misses
steps:
  - measure: validation
    quantities: [miss.latency]
