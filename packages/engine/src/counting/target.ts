import {
  type BackendName,
  Counting,
  type CountingOptions,
  type PerfHost,
  describeObstacle,
  diagnoseDirect,
  diagnoseUncore,
  hostVocabulary,
  socketsOf,
  whyNoMetric,
  whyNotEncoded,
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
  isUncorePmu,
  chooseName,
  planCounting,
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

/** Plans what to count on this host, and says why if it lacks the counters. */
export function planOn(target: Target, request: CountingRequest): CountingPlan {
  const { host } = target;
  const vocabulary = vocabularyOf(target);
  const uncountable = QUANTITY_NAMES.filter(
    (quantity) => !vocabulary.offered.some(({ measures }) => measures === quantity),
  );
  const named = request.metrics.flatMap(splitFormulaList).map((name) => name.toLowerCase());
  const wanted = uncountable.find((quantity) => named.includes(quantity.toLowerCase()));
  if (wanted !== undefined) throw new HostError(`This host cannot count ${wanted}.\n${whyNoMetric(wanted, host)}`);
  const plan = (pmus = vocabulary.pmus): CountingPlan =>
    planCounting(request, { ...vocabulary, pmus }, socketsOf(host));
  try {
    return plan();
  } catch (error) {
    const obstacle = target.backend === "direct" ? undefined : whyNotEncoded(error, host, plan);
    if (obstacle) {
      const isUnnamed = error instanceof AbsentPmuError && !obstacle.detail.includes(error.pmu);
      throw new HostError(`${isUnnamed ? `${error.message}\n` : ""}${describeObstacle(obstacle)}`);
    }
    if (error instanceof AbsentPmuError && isUncorePmu(error.pmu))
      throw new HostError(`${error.message}\n\`pmon list events\` shows what it has.`);
    throw error;
  }
}

/** Opens and closes the counters, so that a failure comes before a long run. */
export function tryCounting(target: Target, plan: CountingPlan): Pick<Counting, "warnings" | "coverage"> {
  const [unmodelled] = [...plan.events.filter(isPerfEvent).map(({ key }) => key), ...plan.blockEvents];
  if (target.model && unmodelled !== undefined)
    throw new HostError(`${unmodelled} is not modelled. The model has only the uncore's boxes.`);
  const trial = new Counting(target.host, plan, { kind: "children" }, target);
  trial.close();
  return trial;
}
