# yaml-language-server: $schema=schema.json
description: Bandwidth, latency, DMA and a check of the counters, in under a minute
steps:
  # How bandwidth grows with threads, for reading alone and for STREAM's triad.
  - measure: bandwidth
    kernels: [load, triad]
    threads: [sweep]
    seconds: 0.15
    tuneSeconds: 0.15
    precision: 1%

  - measure: bandwidth
    kernels: [store, store-nt, copy, copy-nt, scale, add, triad-nt, update]
    threads: [1, cores]
    seconds: 0.08
    tuneSeconds: 0.1
    precision: 1%

  - measure: latency
    modes: [tlb-friendly, random]
    from: 4KiB
    to: auto
    pointsBeyondCaches: 1
    seconds: 0.02
    precision: 1%

  - measure: loaded-latency
    mixes: [reads]
    seconds: 0.075
    budget: 0.9
    tuneSeconds: 0.15
    precision: 1%

  # Through a scratch file that has no name, in the current folder or else in /var/tmp.
  - measure: dma
    size: 64MiB
    seconds: 0.15
    precision: 1%

  # A quantity that this host cannot count is reported as unsupported, with the reason.
  - measure: validation
    quantities: [dram.read, dram.write, dma.toHost, dma.fromHost, page.faults]
    identities: false
    seconds: 0.06
    budget: 3
