// Which counters an event may take, and how it is kept on them where the driver would not do that.
import { HostError } from "../errors.js";
import type { PerfEvent } from "../formula/terms.js";
import { hex } from "../perf/bit-layout.js";
import { pmuFamily } from "../perf/pmu.js";
import { type ResolvedEvent, isGenericPmu } from "../perf/resolve-event.js";
import type { Constraints } from "../schedule/counters.js";
import type { Platform, PmuDesign } from "./definition.js";
import type { DescribedBox } from "./pmus.js";

const USUAL_COUNTERS = 4;
/** The codes of Intel's fixed counters, and of the cycle counter of Arm's system PMUs. */
const FIXED_COUNTER_CODES = [0xffn, 1n << 32n];
const WHOLE_WORD = (1n << 64n) - 1n;

type Placement = Pick<PerfEvent, "constraints" | "placeholders"> & { warnings: string[] };

const countersIn = (table: PmuDesign["onlyOn"], config: bigint): readonly number[] | undefined =>
  Object.entries(table ?? {}).find(([code]) => Number(code) === Number(config & 0xffn))?.[1];

const listed = (counters: readonly number[]): string => `counter ${counters.join(", ").replace(/, (?=\d+$)/, " or ")}`;

/** One event for each of `counters`, of a code that the driver confines to just those. Their counts are not used. */
function placeholdersOn(counters: readonly number[], code: bigint, event: ResolvedEvent): PerfEvent[] {
  const boxes = event.boxes.map((box) => ({ ...box, config: code, config1: 0n, config2: 0n }));
  const names = boxes.map(({ pmu }) => pmu);
  const pmu = pmuFamily(names[0] ?? "");
  const [where = pmu] = names.length === 1 ? names : [];
  const text = `${where}/event=${hex(code)}/`;
  const everyMode = { followsTasks: false, excludeUser: false, excludeKernel: false, kernelOnly: false };
  return counters.map((counter) => {
    const key = `placeholder for counter ${counter} of ${where}`;
    const constraints = { counters: [counter], filters: {}, needsPasses: true };
    return { key, name: key, source: text, text, pmu, boxes, scale: 1, unit: null, ...everyMode, constraints };
  });
}

/**
 * Linux gives an event the lowest free counter that its own table allows. Where the hardware allows fewer, the others are
 * taken up by placeholders, or else the event gets so little company that it cannot be pushed onto them.
 */
export function placementOf(event: ResolvedEvent, box: DescribedBox, platform: Platform | undefined): Placement {
  const { named, source } = event;
  const { design, words } = box;
  const { config, config1 } = words;
  if (!design || (platform?.catalogue && !named?.isPublished)) return { constraints: null, warnings: [] };
  const filters: Constraints["filters"] =
    design.sharesFilter && config1 !== 0n ? { config1: { mask: WHOLE_WORD, value: config1 } } : {};
  if (FIXED_COUNTER_CODES.includes(config) || design.freeRunning)
    return { constraints: { counters: [], filters }, warnings: [] };

  const isGeneric = isGenericPmu(words.pmu);
  const enforced = isGeneric ? {} : (design.onlyOn ?? {});
  const offered = countersIn(enforced, config) ?? [...Array(design.counters ?? USUAL_COUNTERS).keys()];
  const able =
    named?.counters ?? countersIn(design.unenforcedOn, config) ?? countersIn(design.onlyOn, config) ?? offered;
  const counters = offered.filter((counter) => able.includes(counter));
  const barred = offered.filter((counter) => !able.includes(counter));
  if (barred.length === 0) {
    const needsPasses = design.overwritesFilter === true && config1 !== 0n;
    return { constraints: { counters, filters, needsPasses }, warnings: [] };
  }

  const constraints = { counters, filters, needsPasses: true };
  const [code] = Object.entries(enforced).find(([, confined]) => confined.join() === barred.join()) ?? [];
  if (code !== undefined && counters.length > 0)
    return { constraints, placeholders: placeholdersOn(barred, BigInt(code), event), warnings: [] };
  const cause = `${source} can be counted only on ${listed(able)}, which this kernel's driver does not know`;
  if (counters.length === 0 || Math.max(...counters) > Math.min(...barred)) {
    const remedy = isGeneric ? " Use a kernel that has a name for this box." : "";
    throw new HostError(`${cause}: it would put it on ${listed(barred.slice(0, 1))}.${remedy}`);
  }
  return {
    constraints: { ...constraints, mostOnBox: counters.length },
    warnings: [`${cause}. pmon keeps it there, unless another program counts on ${box.family} at the same time.`],
  };
}
