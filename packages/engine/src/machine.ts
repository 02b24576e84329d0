import {
  type MemoryLimit,
  type Storage,
  type StorageRequest,
  describeHost,
  findStorage,
  readMemoryLimits,
} from "@pmon-bench/hw-driver";
import {
  type Host,
  type Platform,
  type Run,
  type Topology,
  type TrafficRules,
  WIDEST_RULES,
} from "@pmon-bench/pmon-core";
import { type Engine, type KernelRuntime, chooseEngine, nativeRuntime } from "@pmon-bench/workloads";
import { ensureAddons } from "./addons.js";
import type { Control } from "./progress.js";
import type { Target } from "./counting/target.js";

/** A server to measure, which is this host or the model. */
export interface Machine {
  source: Run["source"];
  target: Target;
  runtime: KernelRuntime;
  topology: Topology;
  limits: MemoryLimit[];
  rules: TrafficRules;
  peaks: Platform["peaks"];
  /** The options of the model, if this is the model. */
  simulation?: Run["simulation"];
  /** Aborts the call that this machine was opened for. */
  signal?: AbortSignal | undefined;
  describe(): Host;
  findStorage(request: StorageRequest): Storage;
  chooseEngine(wanted: Engine | undefined): Engine;
}

export function hostMachine(target: Target, onNotice?: Control["onNotice"]): Machine {
  ensureAddons(onNotice);
  const { host, backend } = target;
  const { platform } = host;
  return {
    source: "measured",
    target,
    runtime: nativeRuntime(),
    topology: host.topology,
    limits: readMemoryLimits(host.files),
    rules: platform?.rules ?? WIDEST_RULES,
    peaks: platform?.peaks,
    describe: () => describeHost(host, backend),
    findStorage: (request) => findStorage(host.files, request),
    chooseEngine,
  };
}
