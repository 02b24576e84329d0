import { groupBy, unique } from "./collections.js";
import { formatIdList } from "./id-list.js";
import { isUncorePmu } from "./perf/pmu.js";
import { findPlatform } from "./platforms/index.js";
import type { Host, NumaNode, Pages, Topology } from "./run-file/index.js";
import { formatNumber, formatSize, plural } from "./units.js";

/** The page size that a buffer really got. */
export function formatPages({ baseBytes, hugeBytes, hugeShare }: Pages): string {
  if (hugeShare === null) return "unknown";
  if (hugeBytes === null || hugeShare === 0) return formatSize(baseBytes);
  return hugeShare === 1
    ? formatSize(hugeBytes)
    : `${formatNumber(100 * hugeShare)}% ${formatSize(hugeBytes)}, the rest ${formatSize(baseBytes)}`;
}

/** Where a buffer's sampled pages were. */
export function formatPlacement({ sampled }: Pages): string {
  return sampled?.map(({ node, pages }) => `${pages} on node ${node}`).join(", ") ?? "not known";
}

export function formatTopology({ cpus, nodes }: Topology): string {
  const sockets = unique(cpus.flatMap(({ socket }) => socket ?? []));
  const cores = unique(cpus.map(({ core }) => core));
  const counts = { socket: sockets.length, core: cores.length, CPU: cpus.length, "NUMA node": nodes.length };
  return Object.entries(counts)
    .flatMap(([noun, count]) => (count > 0 ? plural(count, noun) : []))
    .join(", ");
}

function formatNode({ cpus, memoryBytes }: NumaNode): string {
  const memory = memoryBytes === null ? "memory unknown" : formatSize(memoryBytes);
  return `${cpus.length > 0 ? `CPUs ${formatIdList(cpus)}` : "no CPUs"}, ${memory}`;
}

/** A host as labelled lines, for the terminal and the report alike. */
export function hostFacts({
  processor,
  platform,
  virtual,
  kernel,
  topology,
  settings,
}: Host): [label: string, text: string][] {
  const known = findPlatform(platform);
  const identity = (["vendor", "family", "model", "stepping"] as const).flatMap((key) =>
    processor[key] === null ? [] : [`${key} ${processor[key]}`],
  );
  const caches = [...groupBy(topology.caches, ({ level, bytes }) => `L${level} ${formatSize(bytes)}`)];
  const facts: [string, string | null][] = [
    ["Processor", [processor.name, identity.join(", ")].filter(Boolean).join("; ") || "unknown"],
    [
      "Platform",
      `${known ? `${known.name}: ${known.title}` : (platform ?? "not a known server")}${virtual ? ", in a virtual machine" : ""}`,
    ],
    ["Topology", formatTopology(topology)],
    ["Allowed CPUs", formatIdList(topology.allowedCpus)],
    ...topology.nodes.map((node): [string, string] => [`Node ${node.id}`, formatNode(node)]),
    ["Reported caches", caches.map(([name, copies]) => `${copies.length} × ${name}`).join(", ") || "none listed"],
    ["Linux", kernel],
    ["Huge pages", settings.transparentHugePages],
    ["Governor", settings.governor],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== null);
}

/** For a host whose memory-controller counters cannot be used. */
export function uncoreHeadline({ pmus }: Host): string {
  const state = pmus.some(isUncorePmu) ? "could not be used" : "are absent";
  return `Uncore counters ${state}, so DRAM traffic was not counted.`;
}
