# yaml-language-server: $schema=schema.json
description: Everything that pmon measures, in five minutes or less
steps:
  # A step takes the variants of an earlier one only if its own tuneSeconds is no longer.
  - measure: bandwidth
    kernels: [load, copy, triad]
    threads: [sweep]
    seconds: 0.3
    tuneSeconds: 0.3
    precision: 1%

  - measure: bandwidth
    kernels: [store, store-nt, copy-nt, scale, add, triad-nt, update]
    threads: [1, cores]
    seconds: 0.25
    tuneSeconds: 0.25
    precision: 1%

  - measure: latency
    pointsBeyondCaches: 1
    precision: 1%

  - measure: numa
    seconds: 0.25
    tuneSeconds: 0.25
    precision: 1%

  - measure: mixes
    seconds: 0.4
    tuneSeconds: 0.25
    precision: 1%

  - measure: loaded-latency
    seconds: 0.105
    budget: 2.1
    tuneSeconds: 0.25
    precision: 1%

  - measure: parallelism
    precision: 1%

  - measure: core-to-core

  # Add `path:` to choose the drive.
  - measure: dma
    blockSizes: [4KiB, 64KiB, 1MiB]
    queueDepths: [1, 32]
    seconds: 0.3
    precision: 1%

  # The same large reads into each node's memory.
  - measure: dma
    kernels: [dma-to-host]
    blockSizes: [1MiB]
    memNodes: all
    seconds: 0.3
    precision: 1%

  - measure: validation
