import {
  type Count,
  type Counters,
  type CountingPlan,
  HostError,
  type Pass,
  type PerfEvent,
  Rotation,
  elementAt,
  hasRegisters,
  isPerfEvent,
  lanesOf,
  registerPlatformFor,
  withoutPassLabels,
} from "@pmon-bench/pmon-core";
import { DirectBackend } from "../direct/direct-backend.js";
import { familyOf } from "../perf/box-kinds.js";
import { diagnoseUncore } from "../perf/diagnose.js";
import { PerfBackend } from "../perf/perf-backend.js";
import { PerfCounters } from "../perf/perf-counters.js";
import type { PerfHost } from "../perf/perf-host.js";
import type { Scope } from "../perf/plan-counters.js";
import { type BoxCensus, type Coverage, censusOf, coverageOf, unevenBoxWarnings } from "../perf/uneven-boxes.js";
import { type SectorSource, allDiskSources, blockCounters, silentDiskWarnings } from "../storage/block-statistics.js";
import { type BackendName, type UncoreBackend } from "./backend.js";
import { type SimulatedUncore, portBackend } from "./port-backend.js";
import { Sampler, type SamplerOptions } from "./sampler.js";

export interface CountingOptions {
  backend: BackendName;
  /** Lets the direct backend take counters that are in use. */
  force: boolean;
  /** Takes the place of the host's uncore. */
  model?: SimulatedUncore | undefined;
  /** What block events count, if not all disks. */
  sectors?: SectorSource | undefined;
}

function openBackend(
  host: PerfHost,
  passes: readonly Pass[],
  { backend, force, model }: CountingOptions,
): UncoreBackend {
  if (model) return portBackend(model, passes);
  if (backend === "direct") return new DirectBackend(host, passes, force);
  if (host.platform?.catalogue) return new PerfBackend(host, passes);
  // Another processor would accept the same codes, and count other things.
  const { fullName } = elementAt(passes.flat(), 0).event.definition;
  const { available, detail, remedy } = diagnoseUncore(host);
  const advice = available ? "`pmon list events` shows what it offers." : `${detail}\n${remedy ?? ""}`;
  const { title } = registerPlatformFor();
  throw new HostError(
    `Cannot count ${fullName}: pmon has its encoding only for the ${title}, and this host has another processor.\n${advice}`,
  );
}

/** All the counters of a plan, running. */
export class Counting implements Counters {
  readonly warnings: string[] = [];
  readonly coverage: Coverage;
  readonly nowNs: () => bigint;
  readonly #parts: Counters[] = [];
  readonly #samplers: Sampler[] = [];
  readonly #backend: UncoreBackend | undefined;

  constructor(host: PerfHost, plan: CountingPlan, scope: Scope, options: CountingOptions) {
    this.nowNs = () => options.model?.port.nowNs() ?? process.hrtime.bigint();
    try {
      const { blockEvents } = plan;
      if (blockEvents.length > 0)
        this.#parts.push(blockCounters(options.sectors ? [options.sectors] : allDiskSources(host.files), blockEvents));
      if (blockEvents.length > 0 && !options.sectors) this.warnings.push(...silentDiskWarnings(host.files));
      this.#startLanes(lanesOf(plan, isPerfEvent), (pass) => this.#startPerfEvents(host, pass, scope));
      const lanes = lanesOf(plan, hasRegisters);
      if (lanes.length > 0) {
        const backend = (this.#backend = openBackend(host, lanes.flat(), options));
        this.warnings.push(...backend.warnings);
        this.#startLanes(lanes, (pass) => backend.start(pass));
      }
      const censuses = this.#takeCensus(host, plan);
      this.warnings.push(...unevenBoxWarnings(censuses, host));
      this.coverage = coverageOf(censuses);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** An event that names one box of several says nothing about the others. */
  #takeCensus(host: PerfHost, { events }: CountingPlan): BoxCensus[] {
    const families = host.pmus.map(({ name }) => familyOf(name, host));
    const whole = events.flatMap((event) => {
      if (!isPerfEvent(event)) return event.definition.box.pmu;
      const family = familyOf(elementAt(event.boxes, 0).pmu, host);
      return !event.followsTasks && event.boxes.length === families.filter((other) => other === family).length
        ? family
        : [];
    });
    return whole.length === 0 ? [] : censusOf(this.read(), host).filter(({ family }) => whole.includes(family));
  }

  #startLanes<Event>(lanes: readonly Pass<Event>[][], start: (pass: Pass<Event>) => Counters): void {
    for (const passes of lanes) {
      const starters = passes.map((pass) => () => start(pass));
      this.#parts.push(passes.length === 1 ? elementAt(starters, 0)() : new Rotation(starters, this.nowNs));
    }
  }

  #startPerfEvents(host: PerfHost, pass: Pass<PerfEvent>, scope: Scope): Counters {
    const events = pass.map(({ event, label }) => ({ ...event, name: label }));
    const counters = new PerfCounters(host, events, scope);
    for (const name of counters.userOnly) {
      const warning = `${withoutPassLabels(name)} counts user code only, as perf_event_paranoid hides the kernel.`;
      if (!this.warnings.includes(warning)) this.warnings.push(warning);
    }
    return counters;
  }

  /** Moves each box that has several passes on to the one for this turn. */
  select(turn: number): void {
    for (const part of this.#parts) if (part instanceof Rotation) part.select(turn);
  }

  read(): Count[] {
    return ([] as Count[]).concat(...this.#parts.map((part) => part.read()));
  }

  /** Starts a sampling thread, which `close` stops. There is none unless all the counters are plain perf descriptors. */
  startSampler(options: SamplerOptions): Sampler | undefined {
    const groups = this.#parts.map((part) => (part instanceof PerfCounters ? part.realGroups : undefined));
    if (!groups.every((ofPart) => ofPart !== undefined)) return undefined;
    const sampler = new Sampler(groups.flat(), options);
    this.#samplers.push(sampler);
    return sampler;
  }

  close(): void {
    for (const sampler of this.#samplers.splice(0)) sampler.stop();
    try {
      for (const part of this.#parts.splice(0)) part.close();
    } finally {
      this.#backend?.close();
    }
  }
}
