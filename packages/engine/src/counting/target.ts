import {
  type BackendName,
  Counting,
  type CountingOptions,
  type PerfHost,
  diagnoseDirect,
  diagnoseUncore,
  hostVocabulary,
  socketsOf,
} from "@pmon-bench/hw-driver";
import {
  AbsentPmuError,
  type Capability,
  type CountingPlan,
  type CountingRequest,
  HostError,
  InputError,
  QUANTITY_NAMES,
  type Vocabulary,
  isPerfEvent,
  chooseName,
  planCounting,
  pmuFamily,
  registerVocabulary,
  splitFormulaList,
} from "@pmon-bench/pmon-core";

export interface BackendFlags {
  backend: "auto" | "model" | BackendName;
  force?: boolean;
}

/** A host and the way to its counters. */
export interface Target extends CountingOptions {
  host: PerfHost;
  /** The state of a simulated uncore, which needs no diagnosis. */
  uncore?: Capability;
}

/** `auto` means perf, because the direct backend writes registers and must be asked for by name. */
export function targetOf(host: PerfHost, { backend: wanted, force = false }: BackendFlags): Target {
  const backend = chooseName("backend", wanted, ["auto", "perf", "direct", "model"] as const);
  if (backend === "model")
    throw new InputError(
      "The model sees only pmon's own kernels, and no other program. Use it with `pmon validate` or `pmon run`.",
    );
  return { host, backend: backend === "auto" ? "perf" : backend, force };
}

export function vocabularyOf({ host, backend }: Target): Vocabulary {
  return backend === "direct" ? registerVocabulary(host.platform, host.pmus) : hostVocabulary(host);
}

export function uncoreOf({ host, backend, uncore }: Target): Capability {
  return uncore ?? (backend === "direct" ? diagnoseDirect(host) : diagnoseUncore(host));
}

/** The state of the uncore does not explain why one of these is absent. */
const CORE_PMUS = ["cpu", "msr", "power"];

function lacking(message: string, target: Target): HostError {
  const { available, detail, remedy } = uncoreOf(target);
  return new HostError(
    [message, ...(available ? ["`pmon list events` shows what it has."] : [detail, remedy])].filter(Boolean).join("\n"),
  );
}

/** Plans what to count on this host, and says why if it lacks the counters. */
export function planOn(target: Target, request: CountingRequest): CountingPlan {
  const { host } = target;
  const vocabulary = vocabularyOf(target);
  const uncountable = QUANTITY_NAMES.filter(
    (quantity) => !vocabulary.offered.some(({ measures }) => measures === quantity),
  );
  const wanted = request.metrics
    .flatMap(splitFormulaList)
    .find((name) => uncountable.some((quantity) => quantity.toLowerCase() === name.toLowerCase()));
  if (wanted !== undefined) throw lacking(`This host cannot count ${wanted}.`, target);
  try {
    return planCounting(request, vocabulary, socketsOf(host));
  } catch (error) {
    throw error instanceof AbsentPmuError && !CORE_PMUS.includes(pmuFamily(error.pmu))
      ? lacking(error.message, target)
      : error;
  }
}

/** Opens and closes the counters, so that a failure comes before a long run. Returns the backend's warnings. */
export function tryCounting(target: Target, plan: CountingPlan): string[] {
  const [unmodelled] = [...plan.events.filter(isPerfEvent).map(({ key }) => key), ...plan.blockEvents];
  if (target.model && unmodelled !== undefined)
    throw new HostError(`${unmodelled} is not modelled. The model has only the uncore's boxes.`);
  const trial = new Counting(target.host, plan, { kind: "children" }, target);
  trial.close();
  return trial.warnings;
}
