import { checkProgrammable, layoutOf } from "@pmon-bench/hw-driver";
import {
  type CountedMetric,
  type CountingPlan,
  type CountingRequest,
  type PerfEvent,
  type Vocabulary,
  hasRegisters,
  hex,
  isPerfEvent,
  lanesOf,
  nominalLayout,
  planCounting,
  registerPlatformFor,
  registerVocabulary,
  startWrites,
  withoutPassLabels,
} from "@pmon-bench/pmon-core";
import {
  type BackendFlags,
  type PlatformFlags,
  type Target,
  defaultDram,
  encodingOf,
  openHost,
  planCountable,
  platformVocabulary,
  targetOf,
} from "@pmon-bench/engine/counting";

export interface PlanCountersOptions extends PlatformFlags {
  /** With neither events nor metrics, it plans for DRAM traffic. */
  events?: readonly string[] | undefined;
  metrics?: readonly string[] | undefined;
  /** The platform to plan for, in place of this host's. */
  platform?: string | undefined;
  backend?: BackendFlags["backend"] | undefined;
}

export interface PlannedPass {
  /** `counter` is null for a fixed counter. */
  events: { event: string; box: string; counter: number | null; perfEvent: string | null; whyNotPerf: string | null }[];
  /** The register writes with which the direct backend would start the pass. */
  writes: {
    step: string;
    socket: number;
    box: string;
    register: string;
    space: string;
    address: string;
    value: string;
  }[];
}

export interface CounterPlan {
  passes: PlannedPass[];
  /** Whether a schedule with fewer passes has been ruled out. */
  fewestProven: boolean;
  /** The events that the kernel places on counters, and multiplexes if they do not fit at once. */
  throughout: { name: string; perfEvent: string }[];
  /** The perf events of boxes that pmon multiplexes itself, by turn, since the driver does not know their constraints. */
  turns: { name: string; perfEvent: string }[][];
  /** Each event and metric that was asked for, as a formula over the counted events. */
  subjects: CountedMetric[];
  /** Whose boxes the writes are for. The nominal server has two sockets and every box. */
  layout: "this host" | "nominal";
  warnings: string[];
}

/** Plans for a two-socket server of another platform, through its registers if it defines them. */
function planElsewhere(vocabulary: Vocabulary, request: CountingRequest, { host }: Target): CountingPlan {
  const countsReads = vocabulary.offered.some(({ measures }) => measures === "dram.read");
  return planCounting(
    request.events.length + request.metrics.length > 0 ? request : { ...request, metrics: defaultDram(countsReads) },
    vocabulary.catalogue ? registerVocabulary(vocabulary.platform, host.pmus) : vocabulary,
    [0, 1],
  );
}

const named = ({ key, text }: PerfEvent): CounterPlan["throughout"][number] => ({ name: key, perfEvent: text });

/** Plans how events and metrics would be counted. It opens no counter and writes no register. */
export async function planCounters(options: PlanCountersOptions = {}): Promise<CounterPlan> {
  const { events = [], metrics = [], backend = "auto" } = options;
  const host = await openHost(options.platform === undefined ? options : {});
  const target = targetOf(host, { backend });
  const request = { events, metrics, multiplex: true };
  const elsewhere = options.platform === undefined ? undefined : await platformVocabulary(options.platform, options);
  const plan = elsewhere ? planElsewhere(elsewhere, request, target) : planCountable(target, request);
  const lanes = lanesOf(plan, hasRegisters);
  const found = layoutOf(host);
  const layout = found ?? nominalLayout(registerPlatformFor((elsewhere ?? host).platform).catalogue);
  for (const { event } of lanes.flat(2)) checkProgrammable(event, layout.nodeIds);
  // A write can be shown even if its filter register is out of reach.
  const reachable = {
    ...layout,
    boxes: layout.boxes.map((box) => ({ ...box, filterLocation: box.filterLocation ?? box.location })),
  };
  const passes = Array.from({ length: lanes.length > 0 ? plan.passCount : 0 }, (_, index) => {
    const pass = lanes.flatMap((lane) => lane[index] ?? []);
    return {
      events: pass.map(({ event, counter }) => {
        const { perfEvent, whyNotPerf } = encodingOf(event, host, 0, layout.nodeIds);
        return { event: event.key, box: event.definition.box.name, counter, perfEvent, whyNotPerf };
      }),
      writes: startWrites(pass, reachable).map(({ step, box, register: { name, location, address }, value }) => ({
        step,
        socket: box.socket,
        box: box.name,
        register: name,
        space: location.kind,
        address: hex(address),
        value: hex(value),
      })),
    };
  });
  const rotated = lanesOf(plan, isPerfEvent).filter((lane) => lane.length > 1);
  const turns = Array.from({ length: Math.max(0, ...rotated.map((lane) => lane.length)) }, (_, index) =>
    rotated.flatMap((lane) => lane[index] ?? []).map(({ event }) => event),
  );
  const steady = plan.events.filter(isPerfEvent).filter(({ key }) => !turns.flat().some((event) => event.key === key));
  return {
    passes,
    fewestProven: plan.proven,
    throughout: steady.map(named),
    turns: turns.map((events) => events.map(named)),
    subjects: plan.subjects.map((subject) => ({ ...subject, formula: withoutPassLabels(subject.formula) })),
    layout: found ? "this host" : "nominal",
    warnings: plan.warnings,
  };
}
