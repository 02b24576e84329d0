import { type Host, formatRate, formatSize, unique } from "@pmon-bench/pmon-core";

/** The kernel keeps a little of the memory for itself, and not always as much. One DIMM of 32 is 3%. */
const MEMORY_SLACK = 0.02;

const countOf = ({ topology }: Host, key: "socket" | "core"): number =>
  unique(topology.cpus.map((cpu) => cpu[key])).length;

/**
 * Where two hosts differ in what decides their bandwidth and their counters, as phrases such as "sockets: 2 there and 1
 * here". Offline CPUs hide their cores and sockets, so then `here` may have fewer.
 */
export function hardwareDifferences(there: Host, here: Host, hasOfflineCpus: boolean): string[] {
  const differ = <Fact>(
    what: string,
    factOf: (host: Host) => Fact | null | undefined,
    format: (fact: Fact) => string = String,
    isAlike = (before: Fact, now: Fact): boolean => before === now,
  ): string[] => {
    const [before, now] = [factOf(there) ?? undefined, factOf(here) ?? undefined];
    if (before === undefined || now === undefined || isAlike(before, now)) return [];
    return [`${what}: ${format(before)} there and ${format(now)} here`];
  };
  const mayBeOffline = (before: number, now: number): boolean => (hasOfflineCpus ? now <= before : now === before);
  const modelOf = ({ processor: { name, vendor, family, model } }: Host): string =>
    `${name ?? vendor ?? "unknown"} (family ${family ?? "?"}, model ${model ?? "?"})`;
  return [
    ...differ("processor", modelOf),
    ...differ("sockets", (host) => countOf(host, "socket"), String, mayBeOffline),
    ...differ("cores", (host) => countOf(host, "core"), String, mayBeOffline),
    ...differ("NUMA nodes", ({ topology }) => topology.nodes.length),
    ...differ(
      "memory",
      ({ memoryBytes }) => memoryBytes,
      formatSize,
      (before, now) => Math.abs(now - before) <= MEMORY_SLACK * before,
    ),
    // A peak that the user stated may be rounded, and only root can read the host's own.
    ...differ(
      "the DIMMs' peak",
      ({ dimmPeak }) => dimmPeak?.bytesPerSecond,
      formatRate,
      (before, now) => Math.abs(now - before) <= MEMORY_SLACK * before,
    ),
    ...differ(
      "virtual machine",
      ({ virtual }) => virtual,
      (virtual) => (virtual ? "yes" : "no"),
    ),
  ];
}
