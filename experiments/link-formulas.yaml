# yaml-language-server: $schema=schema.json
description: Verdicts on the formulas for traffic between sockets
steps:
  - measure: validation
    quantities: [remote.read, link.data]
