import { socketsOf } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  type FormulaResult,
  DECLARED_TERM,
  HostError,
  InputError,
  type Quantity,
  type Traffic,
  elementAt,
} from "@pmon-bench/pmon-core";
import { whyUncountable } from "../counting/offered.js";
import { type Settings, WORK_PLACEHOLDER } from "../experiment/schema.js";
import { type Measurement, Skipped } from "../runner/measurement.js";
import type { Machine } from "../machine.js";
import {
  type FormulaSpec,
  type UnsupportedFormula,
  scheduleFormula,
  isScheduled,
  specsOfNames,
  specsOfQuantity,
} from "./formulas.js";
import type { Probe } from "./probe.js";
import { checkProgram, runCommand } from "./run-command.js";
import { planSampling } from "./sampling.js";

const IDLE_SECONDS = 0.1;

function commandProbe({ command, name, work, traffic, socket, timeout, estimate }: Settings<"command">): Probe {
  const expected = (amount: number): Traffic =>
    Object.fromEntries(
      Object.entries(traffic).map(([quantity, [low, high]]) => [
        quantity,
        [
          {
            socket: socket ?? null,
            term: DECLARED_TERM,
            low: low * amount,
            nominal: ((low + high) / 2) * amount,
            high: high * amount,
          },
        ],
      ]),
    );
  return {
    name: name ?? elementAt(command, 0),
    amounts: work,
    setUpSeconds: 0,
    roundSeconds: work.length * estimate,
    demands: [],
    scope: { kind: "children" },
    open: () =>
      Promise.resolve({
        async run(amount, observer) {
          observer?.before();
          const start = process.hrtime.bigint();
          await runCommand(
            command.map((word) => word.replaceAll(WORK_PLACEHOLDER, String(amount))),
            timeout,
          );
          const endNs = Number(process.hrtime.bigint() - start);
          observer?.after();
          return { threads: [{ startNs: 0, endNs, work: amount }], expected: expected(amount) };
        },
      }),
  };
}

/** Block statistics are used only by name, since the command's DMA may be a GPU's or a network card's. */
function hardwareSpecs(quantity: Quantity, machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  const found = specsOfQuantity(quantity, machine, true).filter(
    ({ name }) => !BLOCK_METRICS.some((metric) => metric.name === name),
  );
  return found.length > 0 ? found : [{ quantity, unsupported: whyUncountable(quantity, machine.target) }];
}

/** Counts a user's own program like a kernel, against the traffic that they declare. */
export function planCommand(settings: Settings<"command">, machine: Machine): Measurement<FormulaResult[]> {
  if (machine.source === "simulated")
    throw new Skipped("The model sees only pmon's own kernels, and no other program.");
  checkProgram(elementAt(settings.command, 0));
  const sockets = socketsOf(machine.target.host);
  if (settings.socket !== undefined && !sockets.includes(settings.socket))
    throw new HostError(`This host has no socket ${settings.socket}. Choose from: ${sockets.join(", ")}.`);
  const declared = Object.keys(settings.traffic) as Quantity[];
  const named = [...specsOfNames(settings.metrics, machine), ...settings.formulas];
  const probes = [commandProbe(settings)];
  const formulaSpecs = named.length > 0 ? named : declared.flatMap((quantity) => hardwareSpecs(quantity, machine));
  const entries = formulaSpecs.map((formulaSpec) => {
    if ("measures" in formulaSpec && !declared.includes(formulaSpec.measures))
      throw new InputError(
        `${formulaSpec.name} measures ${formulaSpec.measures}, and the command declares none. Add it under "traffic".`,
      );
    const claim = scheduleFormula(formulaSpec, { tolerance: settings.tolerance, isDeclared: true }, machine);
    if (!isScheduled(claim)) return claim;
    if (claim.plan) return { ...claim, probes };
    return {
      quantity: claim.check.quantity,
      unsupported: "This user may not open perf_event counters. `pmon doctor` gives the fix.",
    };
  });
  if (!entries.some((entry) => "probes" in entry))
    for (const entry of entries) if ("unsupported" in entry) entry.unsupported += " So the command was not run.";
  return planSampling(entries, { ...settings, idleSeconds: IDLE_SECONDS }, machine);
}
