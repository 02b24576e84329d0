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
import { type Engine, type Machine, chooseEngine, nativeMachine } from "@pmon-bench/workloads";
import { ensureAddons } from "../addons.js";
import type { Target } from "../counting/target.js";

/** A server to measure, which is this host or the model. */
export interface Resources {
  source: Run["source"];
  target: Target;
  machine: Machine;
  topology: Topology;
  limits: MemoryLimit[];
  rules: TrafficRules;
  peaks: Platform["peaks"];
  describe(): Host;
  findStorage(request: StorageRequest): Storage;
  chooseEngine(wanted: Engine | undefined): Engine;
}

export function hostResources(target: Target): Resources {
  ensureAddons();
  const { host, backend } = target;
  const { platform } = host;
  return {
    source: "measured",
    target,
    machine: nativeMachine(),
    topology: host.topology,
    limits: readMemoryLimits(host.files),
    rules: platform?.rules ?? WIDEST_RULES,
    peaks: platform?.peaks,
    describe: () => describeHost(host, backend),
    findStorage: (request) => findStorage(host.files, request),
    chooseEngine,
  };
}
