// Wrong formulas and broken counters, each with the cause that the diagnosis should name.
const tor = (mask, settings) => `TOR_INSERTS.${mask} with:{${settings}}`;
const reads = (mask, more = "") => `(${tor(mask, `opc=DRd${more}`)} + ${tor(mask, `opc=RFO${more}`)}) * 64`;
const opcode = (name) => tor("OPCODE", `opc=${name}`);

/** By quantity: the formula, its cause, a pattern for the explanation, and for a latency the misses that it covers. */
export const MUTANTS = {
  "dram.read": [
    ["CAS_COUNT.RD * 128", "factor", /high by a factor of 2\./],
    ["CAS_COUNT.RD * 32", "factor", /low by a factor of 2/],
    ["CAS_COUNT.RD * 8", "factor", /low by a factor of 8/],
    ["CAS_COUNT.RD", "factor", /low by a factor of 64/],
    ["CAS_COUNT.RD * 64 * 64", "factor", /high by a factor of 64/],
    ["CAS_COUNT.RD * 48", "factor", /3 of 4/],
    ["CAS_COUNT.RD * 64 / 1e6", "factor", /1,000,000/],
    ["CAS_COUNT.RD * 64 / 1048576", "factor", /1,048,576/],
    ["-CAS_COUNT.RD * 64", "factor", /sign/],
    ["CAS_COUNT.WR * 64", "swapped"],
    ["CAS_COUNT.ALL * 64", "extra-traffic"],
    ["CAS_COUNT.RD_UNDERFILL * 64", "dead-counter"],
    ["iMC.CLOCKTICKS * 64", "beyond-peak"],
    [reads("OPCODE"), "extra-traffic", /hits/],
    [`${tor("MISS_OPCODE", "opc=DRd")} * 64`, "partial"],
    [reads("MISS_OPCODE"), "wrong-socket"],
  ],
  "dram.write": [
    ["CAS_COUNT.RD * 64", "swapped"],
    ["CAS_COUNT.WR * 512", "factor", /high by a factor of 8/],
    ["CAS_COUNT.WR_RMM * 64", "dead-counter"],
    ["MEM_WB_BYTES", "partial", /store-nt/],
    ["MEM_BW_TOTAL", "extra-traffic"],
  ],
  "dram.total": [["MEM_BW_READS", "partial"]],
  "remote.read": [
    [reads("MISS_OPCODE", ",nid=other_nodes"), "filter"],
    [reads("NID_MISS_OPCODE", ",nid=my_node"), "swapped"],
    [`${tor("NID_MISS_OPCODE", "opc=DRd,nid=other_nodes")} * 64`, "partial"],
    ["DATA_FROM_QPI", "extra-traffic"],
    [reads("NID_OPCODE", ",nid=other_nodes"), "extra-traffic", /hits/],
  ],
  "link.data": [
    ["RxL_FLITS_G1.DRS_DATA * 64", "factor", /high by a factor of 8/],
    ["RxL_FLITS_G1.DRS * 8", "factor", /1.1\d/],
    ["DATA_FROM_QPI + DATA_TO_QPI", "factor", /high by a factor of 2/],
    ["(RxL_FLITS_G0.DATA + RxL_FLITS_G0.NON_DATA) * 8", "extra-traffic"],
    ["DRS.AnyDataC * 64", "partial"],
    ["NCB_DATA_MSGS_FROM_QPI", "dead-counter"],
  ],
  "dma.toHost": [
    [`${opcode("PCIRdCur")} * 64`, "swapped"],
    [`${opcode("PCIWiLF")} * 64`, "dead-counter"],
    [`${opcode("PCIItoM")} * 4`, "factor", /low by a factor of 16/],
    [`(${opcode("PCIItoM")} + ${opcode("RFO")}) * 64`, "filter"],
    ["PCIE_DATA_BYTES + PCIE_READ_BYTES", "extra-traffic"],
  ],
  "dma.fromHost": [
    ["PCIE_DATA_BYTES", "swapped"],
    [`(${opcode("PCIRdCur")} + ${opcode("DRd")}) * 64`, "filter"],
  ],
  "miss.latency": [
    ["AVG_TOR_DRD_REM_MISS_LATENCY.published", "filter", /node filter has no effect/, "remote"],
    ["AVG_TOR_DRD_LOC_MISS_LATENCY.published", "filter", /node filter has no effect/, "local"],
    ["AVG_TOR_DRD_LOC_MISS_LATENCY", "dead-counter", /selects other misses/, "remote"],
    ["AVG_TOR_DRD_MISS_LATENCY * 2", "factor", /high by a factor of 2/],
    ["AVG_TOR_DRD_MISS_LATENCY / 8", "factor", /low by a factor of 8/],
    ["MISS_LATENCY_NS + 100", "out-of-bounds"],
    ["AVG_TOR_DRD_REM_MISS_LATENCY - 300", "out-of-bounds", /between half and all/, "remote"],
    ["AVG_TOR_DRD_LATENCY", "extra-traffic", /hits/],
  ],
};

/** The fault, a metric that it breaks, the cause, and a pattern for the explanation. */
export const FAULTY_RUNS = [
  ["dead-channel", "dram.read", "missing-boxes", /3 of 4 channels on socket 1.*uncore_imc_2/],
  ["dead-imc", "dram.write", "dead-counter"],
  ["hidden-channels", "dram.read", "missing-boxes", /2 of 4 channels.*hidden/],
  ["double-count", "dram.read", "factor", /high by a factor of 2/],
  ["swapped-masks", "dram.write", "swapped"],
  ["swapped-sockets", "dram.read", "wrong-socket"],
  ["narrow-counters", "dram.read", "beyond-peak"],
  ["dead-link", "link.data", "missing-boxes", /1 of 2/],
  ["dead-qpi", "link.data", "dead-counter"],
  ["dead-slice", "dma.toHost", "missing-boxes", /6 of 8/],
  ["stuck-freeze", "miss.latency", "dead-counter"],
  ["no-node-filter", "remote.read", "filter"],
  ["no-opcode-filter", "dma.fromHost", "filter"],
];

/** Formulas that are rejected before anything runs, each with a pattern for the error. */
export const REFUSED = [
  ["LLC_LOOKUP.DATA_READ * 64", /state/],
  ["CAS_COUNT.RD with:edge_det * 64", /thresh/],
  ["CAS_COUNT.RD * 64 + CAS_COUNT.WR", /unlike units/],
  ["TOR_INSERTS.OPCODE * 64", /opc/],
  ["CAS_COUNT.RD * 64 / SECONDS / 1e9", /--unit GB\/s/],
  ["CAS_COUNT.RD * 64 - 1e6", /constant term/],
  ["CAS_COUNT.RD * 64 / 0", /divides by 0/],
  ["CAS_COUNT.RD * 1e200", /beyond any count/],
];
