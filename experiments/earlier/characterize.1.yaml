# The built-in experiment as an earlier release had it. It is kept so that a run which that release began can be resumed.
description: Everything that pmon measures, in a few minutes
steps:
  - measure: bandwidth
    kernels: [load, copy, triad]
    threads: [sweep]
    seconds: 0.5
  - measure: bandwidth
    kernels: [store, store-nt, copy-nt, scale, add, triad-nt, update]
    threads: [1, cores]
    seconds: 0.5
  - measure: latency
    seconds: 0.1
  - measure: numa
    seconds: 0.5
  - measure: mixes
    seconds: 1
  - measure: loaded-latency
    budget: 4
  - measure: parallelism
    seconds: 0.2
  - measure: core-to-core
  - measure: dma
    blockSizes: [4KiB, 64KiB, 1MiB]
    queueDepths: [1, 32]
  - measure: dma
    kernels: [dma-to-host]
    blockSizes: [1MiB]
    memNodes: all
  - measure: validation
