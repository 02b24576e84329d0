// What Linux's drivers do with the boxes of Intel's servers from Skylake on.
import type { FilterRule, PmuDesign } from "./definition.js";
import { CONTROL, TID_ENABLE, UBOX, confine, pcuPmu, span, under } from "./intel.js";

type Pmus = Record<string, PmuDesign>;

const PLAIN = { formats: CONTROL };
const WIDE = { formats: { ...CONTROL, umask: "config:8-15,32-55" } };
/** A memory-mapped box has the wide unit mask in sysfs, and gets a 32-bit write. */
const MAPPED = { ...WIDE, writesLowHalf: true };
const CHA_OCCUPANCIES = confine({ 0: [0x11, 0x36] });

const freeRunning = (...kinds: number[]): PmuDesign => ({
  formats: { event: CONTROL.event, umask: CONTROL.umask },
  freeRunning: kinds,
});

/** `ports` is the width of the port mask. */
function iioFormats(ports: 8 | 12): Record<string, string> {
  const masks = { ch_mask: `config:36-${35 + ports}`, fc_mask: `config:${36 + ports}-${38 + ports}` };
  return { ...CONTROL, thresh: "config:24-35", ...masks };
}

const SKX_FILTERS = Object.fromEntries(
  Object.entries({
    tid: "0-8",
    state: "17-26",
    rem: "32",
    loc: "33",
    all_op: "35",
    nm: "36",
    not_nm: "37",
    opc0: "41-50",
    opc1: "51-60",
    nc: "62",
    isoc: "63",
  }).map(([name, bits]) => [`filter_${name}`, `config1:${bits}`]),
);
const IN_TOR = { events: [0x35, 0x36], mask: 0xff };

/** A request counts only if its home, its kind of memory and its opcode all pass the filter. */
const SKX_FILTER_RULES: FilterRule[] = [
  {
    fields: ["filter_state"],
    events: under(0x34, 0x03, 0x05, 0x09, 0x11, 0x31, 0x91),
    example: ["filter_state=0xff", "all cache states"],
  },
  { ...IN_TOR, fields: ["filter_loc", "filter_rem"], example: ["filter_loc=1,filter_rem=1", "any home"] },
  { ...IN_TOR, fields: ["filter_nm", "filter_not_nm"], example: ["filter_nm=1,filter_not_nm=1", "any kind of memory"] },
  { ...IN_TOR, fields: ["filter_all_op", "filter_opc0", "filter_opc1"], example: ["filter_all_op=1", "any opcode"] },
  { ...IN_TOR, fields: ["filter_nc", "filter_isoc"] },
  // Beside the thread filter, the driver writes all others too.
  { fields: Object.keys(SKX_FILTERS), events: [TID_ENABLE], mask: TID_ENABLE },
];

export const SKX_PMUS: Pmus = {
  uncore_cha: {
    formats: { ...CONTROL, tid_en: "config:19", ...SKX_FILTERS },
    onlyOn: CHA_OCCUPANCIES,
    unenforcedOn: confine({ 0: [0x3b] }),
    sharesFilter: true,
    filterRules: SKX_FILTER_RULES,
  },
  uncore_iio: {
    formats: iioFormats(8),
    onlyOn: confine({ "0,1": [0x83], "2,3": [0x88, 0x95, 0xc0, 0xc5, 0xd4, 0xd5] }),
  },
  uncore_iio_free_running: freeRunning(1, 8, 8),
  uncore_imc: PLAIN,
  uncore_irp: { ...PLAIN, counters: 2 },
  uncore_m2m: PLAIN,
  uncore_m2pcie: { ...PLAIN, onlyOn: confine({ "0,1": [0x23] }) },
  uncore_m3upi: { ...PLAIN, counters: 3, onlyOn: confine({ 0: [0x1d, 0x1e] }) },
  uncore_pcu: pcuPmu(1, { ...CONTROL, occ_edge_det: "config:31" }),
  uncore_ubox: UBOX,
  uncore_upi: { formats: { ...CONTROL, umask: "config:8-15,32-43,45-55" }, writesLowHalf: true },
};

const LATE_IIO = {
  formats: iioFormats(12),
  onlyOn: confine({ "0,1": [0x02, 0x03, 0x83], "2,3": [0x88, 0xc0, 0xc5, 0xd5] }),
};
const M3UPI_COUNTERS = confine({ 0: span(0x1c, 0x1f), "0,1,2": [0x40, ...span(0x4e, 0x50)] });

export const ICX_PMUS: Pmus = {
  ...SKX_PMUS,
  uncore_cha: {
    formats: { ...CONTROL, umask: "config:8-15,32-57", tid_en: "config:19", filter_tid: "config1:0-9" },
    onlyOn: CHA_OCCUPANCIES,
    drops: "config1:9",
    sharesFilter: true,
    overwritesFilter: true,
  },
  uncore_iio: LATE_IIO,
  uncore_iio_free_running: freeRunning(1, 8),
  uncore_imc_free_running: freeRunning(1, 2, 2),
  uncore_m2m: { formats: { ...CONTROL, umask: "config:8-15,32-39" }, writesLowHalf: true },
  uncore_m2pcie: { ...PLAIN, onlyOn: confine({ "0,1": [0x14, 0x23, 0x2d] }) },
  uncore_m3upi: { ...PLAIN, onlyOn: M3UPI_COUNTERS },
  uncore_upi: { ...WIDE, writesLowHalf: true },
};

/** From Sapphire Rapids on, Linux finds the boxes in the processor's uncore discovery table. */
const DISCOVERED: Pmus = {
  uncore_cha: {
    formats: { ...CONTROL, umask: "config:8-15,32-63", tid_en: "config:16", filter_tid: "config1:0-9" },
    onlyOn: CHA_OCCUPANCIES,
    sharesFilter: true,
    discoveredAs: 0,
  },
  uncore_iio: { ...LATE_IIO, discoveredAs: 1 },
  uncore_iio_free_running: freeRunning(1, 8, 8),
  uncore_pcu: { ...PLAIN, discoveredAs: 4 },
  uncore_ubox: { ...PLAIN, counters: 2, discoveredAs: 5 },
  uncore_imc: { ...MAPPED, discoveredAs: 6 },
  uncore_upi: { ...WIDE, discoveredAs: 8 },
  uncore_cxlcm: {
    ...MAPPED,
    counters: 8,
    onlyOn: confine({ "0,1,2,3": [0x02, 0x05], "4,5,6,7": [...span(0x40, 0x43), 0x4b, 0x52] }),
    discoveredAs: 12,
  },
  uncore_cxldp: { ...MAPPED, discoveredAs: 13 },
};

export const SPR_PMUS: Pmus = {
  ...DISCOVERED,
  uncore_imc_free_running: freeRunning(1, 2),
  uncore_irp: { ...WIDE, counters: 2, discoveredAs: 2 },
  uncore_m2pcie: { ...WIDE, onlyOn: confine({ "0,1": [0x14, 0x2d] }), discoveredAs: 3 },
  uncore_m2m: { ...WIDE, discoveredAs: 7 },
  uncore_m3upi: { ...WIDE, onlyOn: M3UPI_COUNTERS, discoveredAs: 9 },
  uncore_mdf: { ...WIDE, discoveredAs: 11 },
  uncore_hbm: { ...MAPPED, discoveredAs: 14 },
};

export const GNR_PMUS: Pmus = {
  ...DISCOVERED,
  uncore_iio: { ...LATE_IIO, unenforcedOn: confine({ "0,1": [0x84], "2,3": [0xc1] }), discoveredAs: 1 },
  uncore_irp: { ...WIDE, discoveredAs: 2 },
  uncore_b2hot: { ...PLAIN, discoveredAs: 15 },
  uncore_b2cmi: { ...WIDE, discoveredAs: 16 },
  uncore_b2cxl: { ...MAPPED, discoveredAs: 17 },
  uncore_b2upi: { ...WIDE, discoveredAs: 18 },
  uncore_mdf_sbo: { ...PLAIN, discoveredAs: 20 },
  uncore_pciex16: { ...WIDE, discoveredAs: 21 },
  uncore_pciex8: { ...WIDE, discoveredAs: 22 },
};
