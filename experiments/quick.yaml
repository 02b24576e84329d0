# yaml-language-server: $schema=schema.json
description: Bandwidth, latency and a check of the counters, in under a minute on a small server
steps:
  # How bandwidth grows with threads, for reading alone and for STREAM's triad.
  - measure: bandwidth
    kernels: [load, triad]
    threads: [sweep]

  - measure: bandwidth
    kernels: [store, store-nt, copy, copy-nt, scale, add, triad-nt, update]
    threads: [1, cores]

  - measure: latency
    modes: [tlb-friendly, random]
    from: 4KiB
    to: auto

  # A quantity that this host cannot count is reported as unsupported, with the reason.
  - measure: validation
    quantities: [dram.read, dram.write, page.faults]
