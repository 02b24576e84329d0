# The built-in experiment as an earlier release had it. It is kept so that a run which that release began can be resumed.
description: Bandwidth, latency, DMA and a check of the counters, in under a minute on a small server
steps:
  - measure: bandwidth
    kernels: [load, triad]
    threads: [sweep]
    tuneSeconds: 0.3
  - measure: bandwidth
    kernels: [store, store-nt, copy, copy-nt, scale, add, triad-nt, update]
    threads: [1, cores]
    seconds: 0.2
    tuneSeconds: 0.3
  - measure: latency
    modes: [tlb-friendly, random]
    from: 4KiB
    to: auto
    seconds: 0.04
  - measure: loaded-latency
    mixes: [reads]
    seconds: 0.12
    budget: 1.2
    tuneSeconds: 0.3
  - measure: dma
    size: 64MiB
    seconds: 0.2
  - measure: validation
    quantities: [dram.read, dram.write, dma.toHost, dma.fromHost, page.faults]
    identities: false
    seconds: 0.06
    budget: 3
