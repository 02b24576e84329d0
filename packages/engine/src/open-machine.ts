import { resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Host, InputError, chooseName } from "@pmon-bench/pmon-core";
import { FAULTS, type FaultName } from "@pmon-bench/uncore-model";
import type { KernelRuntime } from "@pmon-bench/workloads";
import { copiedMachine } from "./copied-machine.js";
import { choosePlatform, knownPlatforms, openHost } from "./counting/platforms.js";
import { targetOf } from "./counting/target.js";
import type { HostOptions } from "./host-options.js";
import { type Machine, hostMachine } from "./machine.js";
import type { Control } from "./progress.js";
import { modelMachine } from "./simulation/model-machine.js";

export interface ModelOptions {
  /** Chooses the background traffic and the page frames. The default is 1. */
  seed?: number | undefined;
  /** Each socket's background traffic in bytes per second. The default is 10 MB/s. */
  noise?: number | undefined;
  /** Faults in the model's counters, by the names that `listFaults` gives. */
  faults?: readonly string[] | undefined;
  /** A platform whose write-allocate evasion and directory updates the model imitates. */
  trafficRules?: string | undefined;
}

export interface MachineOptions extends HostOptions {
  /** Only for the backend "model". */
  model?: ModelOptions | undefined;
  /** What all DIMMs together could move. By default it comes from SMBIOS, which only root can read. */
  dimmPeak?: Host["dimmPeak"];
}

async function openModel(options: MachineOptions): Promise<Machine> {
  const { seed, noise, trafficRules } = options.model ?? {};
  if (!(Number.isInteger(seed ?? 0) && Number.isFinite(noise ?? 0) && Math.min(seed ?? 0, noise ?? 0) >= 0))
    throw new InputError(
      "The model's seed must be a whole number, and its noise a number of bytes per second. Neither can be negative.",
    );
  const faults = options.model?.faults?.map((name) => chooseName("fault", name, Object.keys(FAULTS) as FaultName[]));
  const platform = trafficRules === undefined ? undefined : choosePlatform(trafficRules, await knownPlatforms(options));
  return {
    ...modelMachine({ seed, noise, faults, rules: platform?.rules }),
    simulation: { seed, noise, faults: faults?.toSorted(), trafficRules: platform?.name },
  };
}

/** An abort closes the pool, which cancels its running jobs. Every call then fails with the signal's reason. */
function abortable({ runtime, source }: Machine, signal: AbortSignal): KernelRuntime {
  async function check(): Promise<void> {
    // The model never waits for anything, so a timer that aborts would otherwise not get its turn.
    if (source === "simulated") await nextTurn();
    signal.throwIfAborted();
  }
  return {
    ...runtime,
    async startPool(cpus) {
      await check();
      const pool = await runtime.startPool(cpus);
      const cancel = (): void => void pool.close();
      signal.addEventListener("abort", cancel);
      const guarded = <Result>(call: () => Promise<Result>): Promise<Result> =>
        check()
          .then(call)
          .finally(() => signal.throwIfAborted());
      return {
        threads: pool.threads,
        run: (call, jobs) => guarded(() => pool.run(call, jobs)),
        runTogether: (jobs, observer) => guarded(() => pool.runTogether(jobs, observer)),
        close() {
          signal.removeEventListener("abort", cancel);
          return pool.close();
        },
      };
    },
  };
}

/**
 * Opens this host or the model for one call. Nothing falls back to the model: it runs only when it is named. With `root`,
 * it opens a copy of another host's files, on which experiments can be planned but not run.
 */
export async function openMachine(options: MachineOptions & Control, root?: string): Promise<Machine> {
  const { backend = "auto", force, model, dimmPeak, signal } = options;
  signal?.throwIfAborted();
  if (backend !== "model" && model)
    throw new InputError('The model\'s options need the backend "model". Choose it, or leave them out.');
  if (root !== undefined && (backend === "model" || backend === "direct"))
    throw new InputError(
      `A copy of a host's files has nothing for the backend "${backend}". Leave out one of the two.`,
    );
  const onHost = root === undefined ? hostMachine : copiedMachine;
  const machine =
    backend === "model"
      ? await openModel(options)
      : onHost(targetOf(await openHost(options, resolve(root ?? "/")), { backend, force }), options.onNotice);
  return {
    ...machine,
    ...(signal && { signal, runtime: abortable(machine, signal) }),
    describe: () => ({ ...machine.describe(), ...(dimmPeak && { dimmPeak }) }),
  };
}
