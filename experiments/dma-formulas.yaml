# yaml-language-server: $schema=schema.json
description: Verdicts on the formulas for DMA, from I/O counters and from block statistics
steps:
  - measure: validation
    # Add `path:` to choose the drive.
    quantities: [dma.toHost, dma.fromHost]
