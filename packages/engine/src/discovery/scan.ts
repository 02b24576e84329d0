// Sweeps the event codes and unit masks of a PMU that has no table.
import type { Screen } from "@pmon-bench/analysis";
import {
  HostError,
  InputError,
  PmonError,
  coveredBits,
  describeUnknown,
  hex,
  matchPmus,
  pmuFamily,
  unique,
} from "@pmon-bench/pmon-core";
import type { Target } from "../counting/target.js";
import { type Candidate, candidateOf } from "./candidate.js";
import type { RunningKernel } from "./counting.js";
import type { SearchSettings } from "./options.js";
import { isExcluded } from "./patterns.js";

/** The fields that select an event's subevents: Intel's and AMD's unit mask, and the one of AMD's memory controllers. */
const MASK_FIELDS = ["umask", "rdwrmask"];
/** AMD's data fabric has the widest fields that can be swept. Of a wider unit mask, the upper bits are filters. */
const MOST_CODE_BITS = 14;
const MOST_MASK_BITS = 12;
const USUAL_MASK_BITS = 8;
/** A bit matters if the full mask counts this much less without it, or this much more. */
const LOSS = 0.02;
const GAIN = 0.2;

const upTo = (count: number): number[] => [...Array(count).keys()];

function widthOf(field: string, formats: Record<string, string>): number {
  const layout = formats[field];
  return layout === undefined
    ? 0
    : coveredBits({ [field]: layout }, "config")
        .toString(2)
        .replaceAll("0", "").length;
}

/** Every mask that has some of these bits. */
function subsetsOf(bits: readonly number[]): number[] {
  return bits.reduce((masks, bit) => [...masks, ...masks.map((mask) => mask | bit)], [0]);
}

/**
 * All pairs of code and mask would take hours. So it tries each code with a full and an empty mask, then finds the bits
 * that matter to each code that counted, and then tries every mask of those bits.
 */
export class Scan {
  readonly pmu: string;
  readonly #codes: number[];
  readonly #maskField: string | undefined;
  readonly #bits: number[];
  readonly #full: number;
  readonly #made = new Map<string, Candidate | undefined>();

  constructor(
    wanted: string,
    private readonly settings: SearchSettings,
    private readonly target: Target,
  ) {
    if (target.backend !== "perf")
      throw new InputError(
        "--scan opens undocumented events, so it works only through perf_event, whose driver checks them. Use --backend perf.",
      );
    const { pmus } = target.host;
    const [first] = matchPmus(wanted, pmus);
    if (!first) {
      const families = unique(pmus.filter(({ formats }) => "event" in formats).map(({ name }) => pmuFamily(name)));
      throw new HostError(describeUnknown("PMU", wanted, families, "`pmon doctor` shows what this host can count."));
    }
    this.pmu = pmuFamily(first.name);
    const { formats } = first;
    const codeBits = Math.min(MOST_CODE_BITS, widthOf("event", formats));
    if (codeBits === 0)
      throw new InputError(
        `${this.pmu} has no "event" field in sysfs, so it has no codes to sweep. Leave out --scan ${wanted}.`,
      );
    this.#codes = upTo(2 ** codeBits);
    this.#maskField = MASK_FIELDS.find((field) => field in formats);
    const maskBits = widthOf(this.#maskField ?? "", formats);
    this.#bits = upTo(maskBits > MOST_MASK_BITS ? USUAL_MASK_BITS : maskBits).map((bit) => 1 << bit);
    this.#full = 2 ** this.#bits.length - 1;
  }

  /** Those that have been made so far. */
  get candidates(): Candidate[] {
    return [...this.#made.values()].filter((candidate) => candidate !== undefined);
  }

  /** Each code with a full and an empty mask. */
  get #plain(): Map<Candidate, number> {
    return new Map(
      this.#codes.flatMap((code) => this.#each([code], () => [this.#full, 0]).map((made) => [made, code] as const)),
    );
  }

  /** Those that a sweep starts with. */
  get firstCandidates(): Candidate[] {
    return [...this.#plain.keys()];
  }

  /** Undefined if it is excluded, or if pmon knows that the driver would not count it as written. */
  #candidate(code: number, mask: number): Candidate | undefined {
    const terms = [`event=${hex(code)}`, ...(this.#maskField ? [`${this.#maskField}=${hex(mask)}`] : [])];
    const event = `${this.pmu}/${terms.join(",")}/`;
    if (this.#made.has(event)) return this.#made.get(event);
    let made;
    try {
      const scanned = { code: `${this.pmu}/event=${hex(code)}/`, mask };
      if (!isExcluded([event], this.settings)) made = candidateOf({ event, scanned }, this.target);
    } catch (error) {
      if (!(error instanceof PmonError)) throw error;
    }
    this.#made.set(event, made);
    return made;
  }

  #each(codes: readonly number[], masksOf: (code: number) => number[]): Candidate[] {
    return codes.flatMap((code) => unique(masksOf(code)).flatMap((mask) => this.#candidate(code, mask) ?? []));
  }

  /** A bit that was not counted is taken to matter. */
  #bitsThatMatter(code: number, kernel: RunningKernel, screen: Screen): number[] {
    const rateOf = (mask: number): number => {
      const candidate = this.#candidate(code, mask);
      const rate = candidate?.rates.get(kernel.name);
      if (!candidate || !rate) return NaN;
      return screen.isActive(candidate) ? (rate.total ?? Math.max(...rate.bySocket.values())) : 0;
    };
    const isAlike = (rate: number, other: number): boolean => rate >= (1 - LOSS) * other && rate <= (1 + GAIN) * other;
    return this.#bits.filter(
      (bit) => !isAlike(rateOf(this.#full ^ bit), rateOf(this.#full)) || !isAlike(rateOf(bit), rateOf(0)),
    );
  }

  /**
   * Each step takes at most `share` of the kernel's time, and a later sweep goes on where this one stopped. `screenOf`
   * judges events by their counts under this kernel. Resolves to the candidates that there was no time for.
   */
  async sweep(kernel: RunningKernel, share: number, screenOf: () => Screen): Promise<Candidate[]> {
    const codeOf = this.#plain;
    const skipped = await kernel.count([...codeOf.keys()], share);
    const screen = screenOf();
    const active = [...codeOf.keys()].filter((candidate) => screen.isActive(candidate));
    const codes = unique(screen.byPromise(active).flatMap((candidate) => codeOf.get(candidate) ?? []));
    const singleBits = this.#each(codes, () => this.#bits.flatMap((bit) => [bit, this.#full ^ bit]));
    const untested = await kernel.count(singleBits, share);
    const masks = this.#each(codes, (code) => subsetsOf(this.#bitsThatMatter(code, kernel, screen)));
    return [...skipped, ...untested, ...(await kernel.count(masks, share))];
  }
}
