// Which of other tools' events count which quantity. What the tools work out from them is never used.
import {
  PLATFORMS,
  type Platform,
  PmonError,
  type Quantity,
  SNBEP,
  nominalPmus,
  resolvePerfEvent,
  selectionOf,
  standInPmus,
  unique,
} from "@pmon-bench/pmon-core";

/** Events that add up to a quantity. For each quantity, the first source that a recording has is used. */
export interface Source {
  quantity: Quantity;
  events: RegExp;
  bytesEach: number;
  /** For the 32-bit counters of desktop processors: the most that those can see. */
  peakBytesPerSecond?: number;
}

const DESKTOP = { peakBytesPerSecond: 200e9 };
const lines = (quantity: Quantity, events: RegExp, rest = {}): Source => ({ quantity, events, bytesEach: 64, ...rest });
const bytes = (quantity: Quantity, events: RegExp, bytesEach = 1): Source => ({ quantity, events, bytesEach });

/** Names are matched in lower case, with `_` for `.` and without their PMU. */
export const SOURCES: readonly Source[] = [
  ...(["read", "write"] as const).flatMap((kind) => {
    const [quantity, short] = [`dram.${kind}` as const, kind === "read" ? "rd" : "wr"];
    return [
      lines(quantity, new RegExp(`^(unc_m_|imc_)?cas_count(_sch[01])?_${short}$`)),
      lines(quantity, new RegExp(`^cas_count_${kind}(_sch[01])?$`)),
      lines(quantity, new RegExp(`^llc_misses_mem_${kind}$`)),
      lines(quantity, new RegExp(`^(umc_)?cas_cmd_${short}$`)),
      lines(
        quantity,
        new RegExp(`^((local|remote)_processor|local_or_remote_socket)_${kind}_data_beats_(cs|dram_)\\d+$`),
      ),
      lines(quantity, new RegExp(`^(data|dram)_${kind}s$`), DESKTOP),
      lines(quantity, new RegExp(`^(data_${kind}|unc_mc\\d_${short}cas_count_freerun)$`)),
      // pcm rounds each figure, so a socket's is nearer than the sum of its channels'.
      bytes(quantity, new RegExp(`^mem ${kind}$`)),
      bytes(quantity, new RegExp(`^ch ${kind}$`)),
      bytes(quantity, new RegExp(`^system ${kind}$`)),
    ];
  }),
  bytes("dram.read", /^cmem_rd_data$/, 32),
  bytes("dram.write", /^cmem_wr_total_bytes$/),
  lines("dram.total", /^(unc_m_)?cas_count(_sch[01])?_all$/),
  lines("dram.total", /^(umc_)?cas_cmd_all$/),
  lines("dram.total", /^dram_channel_(data_controller_)?\d+$/),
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

export function sourceOfName(name: string): Source | undefined {
  const plain = name.toLowerCase().replaceAll(".", "_");
  return SOURCES.find(({ events }) => events.test(plain));
}

/** The name of an event in perf's codes on a platform, if it has one there. */
function nameOn(platform: Platform, pmu: string, terms: string): string | undefined {
  const isCatalogued = platform.name === SNBEP.platform;
  const pmus = isCatalogued ? nominalPmus(SNBEP) : standInPmus(platform);
  const keyOf = (text: string): string => {
    const [box] = resolvePerfEvent(text, pmus).boxes;
    return `${box?.pmu.replace(/_\d+$/, "") ?? ""} ${String(box?.config)} ${String(box?.config1)}`;
  };
  try {
    const key = keyOf(`${pmu.replace(/_\d+$/, "")}/${terms}/`);
    if (isCatalogued)
      return SNBEP.events.find((event) => `${event.box.pmu} ${selectionOf(event)} 0` === key)?.intelName ?? undefined;
    return Object.entries(platform.events ?? {}).find(([, text]) => keyOf(text) === key)?.[0];
  } catch (error) {
    if (error instanceof PmonError) return undefined;
    throw error;
  }
}

/** What an event counts. Codes mean different things on different processors, so without a platform they may be `unclear`. */
export function identify(
  event: string,
  platform: Platform | undefined,
): { source?: Source | undefined; assumed?: string; unclear?: boolean } {
  const [, pmu, terms = event.replace(/:[a-z]+$/i, "")] = /^([\w.-]+)\/(.*)\/[a-z]*$/i.exec(event) ?? [];
  if (pmu === undefined || !terms.includes("=")) {
    const isPlain = pmu?.includes("imc_free_running") && /^(read|write)$/.test(terms);
    return { source: sourceOfName(isPlain ? `data_${terms}` : terms) };
  }
  const names = unique((platform ? [platform] : PLATFORMS).flatMap((candidate) => nameOn(candidate, pmu, terms) ?? []));
  const sources = unique(names.flatMap((name) => sourceOfName(name) ?? []));
  if (sources.length > 1) return { unclear: true };
  return { source: sources[0], assumed: platform || sources.length === 0 ? undefined : names[0] };
}
