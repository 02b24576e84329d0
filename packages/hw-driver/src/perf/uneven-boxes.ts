// Sockets that have fewer boxes of a kind than others, or none.
import { type Count, groupBy, isUncorePmu, plural, unique } from "@pmon-bench/pmon-core";
import { UNHIDE, familyOf, isCacheSlice, isChannel, titleOf } from "./box-kinds.js";
import { lacksBox } from "./open-failure.js";
import { type PerfHost, socketsOf } from "./perf-host.js";

/** Where one box is. */
type BoxPlace = Pick<Count, "pmu" | "cpu" | "socket">;

export interface BoxCensus {
  family: string;
  /** Every socket of the host, with its number of boxes. */
  sockets: { socket: number; boxes: number }[];
}

/** `places` must hold all the boxes of each family that it touches. */
export function censusOf(places: readonly BoxPlace[], host: PerfHost): BoxCensus[] {
  const placed = places.filter(({ pmu, socket }) => socket !== null && isUncorePmu(pmu));
  const sockets = socketsOf(host);
  return [...groupBy(placed, ({ pmu }) => familyOf(pmu, host))].map(([family, boxes]) => ({
    family,
    sockets: sockets.map((socket) => ({
      socket,
      boxes: unique(boxes.filter((box) => box.socket === socket).map(({ pmu, cpu }) => `${pmu} ${String(cpu)}`)).length,
    })),
  }));
}

function socketsWithout({ sockets }: BoxCensus): number[] {
  return sockets.filter(({ boxes }) => boxes === 0).map(({ socket }) => socket);
}

const listed = (parts: readonly string[]): string => new Intl.ListFormat("en").format(parts);

function describeAbsence(census: BoxCensus, host: PerfHost): string {
  const without = socketsWithout(census);
  const where = `${without.length > 1 ? "sockets" : "socket"} ${listed(without.map(String))}`;
  const title = titleOf(census.family, host);
  const remedy = census.family.startsWith("uncore_") ? ` ${UNHIDE}` : "";
  const cause = isChannel(census.family) ? " That is to be expected only of a socket without DIMMs." : "";
  return `Linux finds no ${title} boxes on ${where}, so what needs them is not counted there.${cause}${remedy}`;
}

function describeDifference({ family, sockets }: BoxCensus, host: PerfHost): string {
  const title = titleOf(family, host);
  const numbers = (noun: string): string =>
    listed(
      sockets.map(({ socket, boxes }, index) => `socket ${socket} has ${index > 0 ? boxes : plural(boxes, noun)}`),
    );
  if (isChannel(family))
    return `The sockets' memory channels differ: ${numbers(`${title} channel`)}. Either their DIMMs differ, which \`sudo dmidecode -t memory\` shows, or the BIOS hides channels, and that socket's totals are too low.`;
  if (isCacheSlice(family))
    return `The sockets' LLC slices differ: ${numbers(`${title} box`)}. That is normal if their processors differ or cores are disabled, and the totals are then complete.`;
  return `The sockets' ${title} boxes differ: ${numbers("box")}. If the BIOS hides boxes that carry traffic, that socket's totals are too low.`;
}

/** What the numbers of boxes mean for a verdict. `mostBoxes` is set if the sockets differ in the only kind of box. */
export interface Coverage {
  uncountedSockets: number[];
  mostBoxes: number | undefined;
}

export function coverageOf(censuses: readonly BoxCensus[]): Coverage {
  const numbers = unique(censuses.flatMap(({ sockets }) => sockets.map(({ boxes }) => boxes))).filter(Boolean);
  return {
    uncountedSockets: unique(censuses.flatMap(socketsWithout)),
    mostBoxes: censuses.length === 1 && numbers.length > 1 ? Math.max(...numbers) : undefined,
  };
}

export function unevenBoxWarnings(censuses: readonly BoxCensus[], host: PerfHost): string[] {
  return censuses.flatMap((census) => {
    const present = census.sockets.filter(({ boxes }) => boxes > 0);
    const numbers = unique(present.map(({ boxes }) => boxes));
    const type = host.platform?.catalogue?.boxes.find(({ pmu }) => pmu === census.family);
    const warnings = present.length < census.sockets.length ? [describeAbsence(census, host)] : [];
    if (numbers.length > 1) warnings.push(describeDifference({ ...census, sockets: present }, host));
    // Unpopulated memory channels are normal if all sockets have as many, but some kinds of box are always there.
    else if (type?.alwaysAll && !numbers.includes(type.mostPerSocket))
      warnings.push(
        `Linux finds ${numbers.join()} of a socket's ${type.mostPerSocket} ${type.name} boxes. If the BIOS hides the others, the totals are too low.`,
      );
    return warnings;
  });
}

/** Warns of every kind of box whose number differs between the host's sockets. */
export function hostBoxWarnings(host: PerfHost): string[] {
  const sockets = new Map(host.topology.cpus.map(({ id, socket }) => [id, socket]));
  // Free-running counters belong to boxes that have a PMU of their own as well.
  const places = host.pmus
    .filter(({ name, isSocketUnknown }) => !isSocketUnknown && !name.includes("free_running"))
    .flatMap(({ name, type, cpumask }) =>
      (cpumask ?? [])
        .filter((cpu) => !name.startsWith("uncore_") || !host.syscalls || !lacksBox(host.syscalls, type, cpu))
        .map((cpu) => ({ pmu: name, cpu, socket: sockets.get(cpu) ?? null })),
    );
  return unevenBoxWarnings(censusOf(places, host), host);
}
