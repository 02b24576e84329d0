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
  PAGE_FAULTS,
  QUANTITY_NAMES,
  SNBEP,
  type ServerVocabulary,
  nominalPmus,
  planCounting,
  splitFormulaList,
} from "@pmon-bench/pmon-core";

export interface BackendFlags {
  backend: "auto" | "model" | BackendName;
  force?: boolean;
}

/** A host and the way to its counters. */
export interface Target extends CountingOptions {
  host: PerfHost;
  /** Where the boxes are not the host's, so that nothing has to be found out about them. */
  uncore?: Capability;
}

/** Writing registers behind the kernel's back is never chosen for the user, so `auto` is perf. */
export function targetOf(host: PerfHost, { backend, force = false }: BackendFlags): Target {
  if (backend === "model")
    throw new InputError(
      "The model sees only pmon's own kernels, and no other program. Use it with `pmon validate` or `pmon run`.",
    );
  return { host, backend: backend === "auto" ? "perf" : backend, force };
}

/** The names of an E5-2600, whatever this host is and whichever drivers it has loaded. */
export function catalogueVocabulary({ pmus }: PerfHost): ServerVocabulary {
  const others = pmus.filter(({ name }) => !name.startsWith("uncore_"));
  return {
    catalogue: SNBEP,
    pmus: [...others, ...nominalPmus(SNBEP)],
    metrics: [PAGE_FAULTS],
    offered: [PAGE_FAULTS],
    onPlatform: true,
    catalogueOnly: true,
  };
}

export function vocabularyOf({ host, backend }: Target): ServerVocabulary {
  return backend === "direct" ? catalogueVocabulary(host) : hostVocabulary(host);
}

export function uncoreOf({ host, backend, uncore }: Target): Capability {
  return uncore ?? (backend === "direct" ? diagnoseDirect(host) : diagnoseUncore(host));
}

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
    (quantity) => !vocabulary.onPlatform && !vocabulary.offered.some(({ measures }) => measures === quantity),
  );
  const wanted = request.metrics
    .flatMap(splitFormulaList)
    .find((name) => uncountable.some((quantity) => quantity.toLowerCase() === name.toLowerCase()));
  if (wanted !== undefined) throw lacking(`This host cannot count ${wanted}.`, target);
  try {
    return planCounting(request, vocabulary, socketsOf(host));
  } catch (error) {
    throw error instanceof AbsentPmuError && !/"(cpu|msr|power)"/.test(error.message)
      ? lacking(error.message, target)
      : error;
  }
}

/** Opening proves that the host can count it all, before anything long starts. Returns the backend's warnings. */
export function tryCounting(target: Target, plan: CountingPlan): string[] {
  if (target.model && plan.perfEvents.length + plan.blockEvents.length > 0)
    throw new HostError(
      `${plan.perfEvents[0]?.name ?? plan.blockEvents.join()} is not modelled. The model has only the uncore's boxes.`,
    );
  const trial = new Counting(target.host, plan, { kind: "children" }, target);
  trial.close();
  return trial.warnings;
}
