import { type Cpu, HostError, KiB, LINE_BYTES, type ThreadSpan, elementAt } from "@pmon-bench/pmon-core";
import type { Demand } from "../memory/demand.js";
import type { Workbench } from "../workbench.js";
import { toNs, toThreadSpans } from "../workers/pool.js";

const LINES = 64;
/** Each line lies in a different page and cache set, so no prefetcher fetches one line along with another. */
const SPACING_BYTES = 4 * KiB + 2 * LINE_BYTES;

/** The lines are on the first CPU's node. */
export function layOutPingpong(first: Cpu, second: Cpu): [Demand, Demand] {
  return [
    { cpus: [first], bytesPerThread: LINES * SPACING_BYTES },
    { cpus: [second], bytesPerThread: 0 },
  ];
}

/** One sample, with work in one-way trips of a modified line. */
export async function runPingpong(
  bench: Workbench,
  [initiator, responder]: [Demand, Demand],
  seconds: number,
): Promise<ThreadSpan> {
  const { region, offset } = elementAt(bench.slices(initiator), 0);
  // A trip takes more than a nanosecond, so the time in ns exceeds every message number of earlier samples.
  const firstMessage = process.hrtime.bigint();
  const rally = { region, offset, lines: LINES, spacingBytes: SPACING_BYTES, firstMessage, durationNs: toNs(seconds) };
  const jobs = [initiator, responder].map((demand) => ({
    call: "pingpong" as const,
    cpu: elementAt(demand.cpus, 0).id,
    request: { ...rally, serves: demand === initiator },
  }));
  const spans = await bench.pool.runTogether(jobs);
  if (spans.some(({ work }) => work === 0)) {
    throw new HostError(
      `CPUs ${jobs.map(({ cpu }) => cpu).join(" and ")} stopped answering each other. Check that no real-time task or quota keeps one from running.`,
    );
  }
  return elementAt(toThreadSpans(spans.slice(0, 1)), 0);
}
