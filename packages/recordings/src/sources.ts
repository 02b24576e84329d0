// Maps other tools' events to the quantities that they count. A tool's derived metric is the last resort.
import type { Quantity } from "@pmon-bench/pmon-core";

/** Events that add up to a quantity. For each quantity, the first source that a recording has is used. */
export interface Source {
  quantity: Quantity;
  events?: RegExp;
  bytesEach: number;
  /** The family of its PMUs, where that decides what a count's CPU says about its socket. */
  pmu?: string;
  /** How many different events it takes, where that is known. */
  parts?: number;
  /** For the 32-bit counters of desktop processors: the most that those can see. */
  peakBytesPerSecond?: number;
  /** What the user must know whenever it is used. */
  caveat?: string;
}

const DESKTOP = { peakBytesPerSecond: 200e9 };
const PRINTED_METRIC = {
  caveat:
    "likwid's own metric is used, as the recording has no counts that pmon knows. It is rounded, and its formula is not checked.",
};
const SOME_RANKS = { caveat: "only the DIMM ranks that were recorded. Run pcm-memory without -rank for all traffic." };
const lines = (quantity: Quantity, events: RegExp, rest = {}): Source => ({ quantity, events, bytesEach: 64, ...rest });
const bytes = (quantity: Quantity, events: RegExp, bytesEach = 1, rest = {}): Source => ({
  quantity,
  events,
  bytesEach,
  ...rest,
});

/** Names are matched in lower case, with `_` for `.` and without their PMU. */
export const SOURCES: readonly Source[] = [
  ...(["read", "write"] as const).flatMap((kind) => {
    const [quantity, short] = [`dram.${kind}` as const, kind === "read" ? "rd" : "wr"];
    return [
      lines(quantity, new RegExp(`^(unc_m_|imc_)?cas_count(_sch[01])?_${short}$`)),
      lines(quantity, new RegExp(`^cas_count_${kind}(_sch[01])?$`)),
      lines(quantity, new RegExp(`^mc_cas_${kind}s$`)),
      lines(quantity, new RegExp(`^llc_misses_mem_${kind}$`)),
      lines(quantity, new RegExp(`^(umc_)?cas_cmd_${short}$`)),
      lines(
        quantity,
        new RegExp(`^((local|remote)_processor|local_or_remote_socket)_${kind}_data_beats_(cs|dram_)\\d+$`),
      ),
      lines(quantity, new RegExp(`^dram_${kind}s_(local|remote)_channel_\\d+$`)),
      lines(quantity, new RegExp(`^(data|dram)_${kind}s$`), DESKTOP),
      lines(quantity, new RegExp(`^(data_${kind}|unc_mc\\d_${short}cas_count_freerun)$`)),
      // pcm rounds each figure, so a socket's is nearer than the sum of its channels'.
      bytes(quantity, new RegExp(`^mem ${kind}$`)),
      bytes(quantity, new RegExp(`^ch ${kind}$`)),
      bytes(quantity, new RegExp(`^rank ${kind}$`), 1, SOME_RANKS),
      // Where there is persistent memory, the system's plain total includes it.
      bytes(quantity, new RegExp(`^system dram ${kind}$`)),
      bytes(quantity, new RegExp(`^system ${kind}$`)),
    ];
  }),
  bytes("dram.read", /^(uncore_hisi_ddrc_)?flux_rd$/, 32, { pmu: "hisi_sccl_ddrc" }),
  bytes("dram.write", /^(uncore_hisi_ddrc_)?flux_wr$/, 32, { pmu: "hisi_sccl_ddrc" }),
  lines("dram.read", /^hif_rd$/, { pmu: "ali_drw" }),
  lines("dram.write", /^hif_(wr|rmw)$/, { pmu: "ali_drw", parts: 2 }),
  lines("dram.total", /^hnf_mc_reqs$/, { pmu: "arm_cmn" }),
  lines("dram.total", /^hns_mc_reqs_(local|remote)_sn$/, { pmu: "arm_cmn", parts: 2 }),
  bytes("dma.toHost", /^rnid_txdat_flits$/, 32, { pmu: "arm_cmn" }),
  bytes("dma.fromHost", /^rnid_rxdat_flits$/, 32, { pmu: "arm_cmn" }),
  bytes("dram.read", /^cmem_rd_data$/, 32),
  bytes("dram.write", /^cmem_wr_total_bytes$/),
  lines("dram.total", /^(unc_m_)?cas_count(_sch[01])?_all$/),
  lines("dram.total", /^(umc_)?cas_cmd_all$/),
  lines("dram.total", /^dram_channel_(data_controller_)?\d+$/, { parts: 8 }),
  lines("dram.total", /^data_total$/),
  bytes("dram.read", /^memory read data volume$/, 1, PRINTED_METRIC),
  bytes("dram.write", /^memory write data volume$/, 1, PRINTED_METRIC),
  bytes("dram.total", /^memory data volume$/, 1, PRINTED_METRIC),
  lines("remote.read", /^(unc_(h|cha)_)?requests_reads_remote$/),
  bytes("link.data", /^(unc_upi_)?rxl_flits_all_data$/, 64 / 9),
  bytes("link.data", /^(unc_upi_)?txl_flits_all_data$/, 64 / 9),
  bytes("link.data", /^(unc_q_)?txl_flits_g0_data$/, 8),
  bytes("link.data", /^(unc_q_)?rxl_flits_g0_data$/, 8),
  bytes("link.data", /^((unc_q_)?rxl_flits_g[12]_)?(drs|ncb)_data$/, 8),
  ...(
    [
      ["dma.fromHost", "read"],
      ["dma.toHost", "write"],
    ] as const
  ).flatMap(([quantity, kind]) => [
    bytes(quantity, new RegExp(`^inbound ${kind}$`)),
    bytes(quantity, new RegExp(`^(unc_iio_)?data_req_of_cpu_mem_${kind}_all_parts$`), 4),
    bytes(quantity, new RegExp(`^(unc_iio_)?data_req_of_cpu_mem_${kind}_part\\d$`), 4),
  ]),
];

/** One of a source's events. Two spellings of one event have the same `part`. */
export interface SourcePart {
  source: Source;
  part: string;
}

/** Tools write one event as CAS_COUNT_RD, CAS_COUNT.RD or cas_count.rd. */
export function plainName(name: string): string {
  return name.toLowerCase().replaceAll(".", "_");
}

export function sourcePartOf(name: string): SourcePart | undefined {
  const plain = plainName(name);
  const source = SOURCES.find(({ events }) => events?.test(plain));
  return (
    source && {
      source,
      part: plain.match(/sch[01]|part\d|mc\d|local_or_remote|local|remote|drs|ncb|rmw|\d+$/g)?.join(" ") ?? "",
    }
  );
}

/** Parts that count only some of a quantity unless the other is there too. */
const HALVES: [one: RegExp, other: RegExp, text: string][] = [
  [/sch0/, /sch1/, "only one of each channel's two schedulers, which is about half of the traffic."],
  [/^local /, /^remote /, "only the local or only the remote requests."],
  [/drs/, /ncb/, "only one of the two kinds of data flit."],
];

/** Why some parts of a source may not add up to all of its quantity. */
export function whyPartial({ parts: all = 0 }: Source, parts: readonly string[]): string | undefined {
  const has = (pattern: RegExp): boolean => parts.some((part) => pattern.test(part));
  if (parts.length < all) return `only ${parts.length} of the ${all} events that the quantity takes.`;
  return has(/part\d/)
    ? "only the ports that were recorded by name."
    : HALVES.find(([half, other]) => has(half) !== has(other))?.[2];
}
