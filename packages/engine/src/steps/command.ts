import { socketsOf } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  QUANTITY_NAMES,
  DECLARED_TERM,
  HostError,
  InputError,
  type Quantity,
  type Traffic,
  chooseName,
  elementAt,
  isTotal,
  parseSize,
} from "@pmon-bench/pmon-core";
import { whyUncountable } from "../counting/offered.js";
import { z } from "zod";
import { Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { specsOfNames, specsOfQuantity } from "../validation/built-in-specs.js";
import { withBorrowedTest } from "../validation/borrowed-test.js";
import { type UnsupportedFormula, scheduleFormula, isScheduled } from "../validation/formulas.js";
import type { Probe } from "../validation/probe.js";
import { checkProgram, runCommand } from "../measuring/run-command.js";
import { planSampling } from "../validation/sampling.js";
import { checkedBy, id, list, parsedBy, seconds, type Size } from "../settings/fields.js";
import { JUDGING } from "../validation/settings.js";
import { defineStep, stepPlan } from "./step.js";
import type { FormulaSpec } from "../validation/formula-spec.js";

const WORK_PLACEHOLDER = "{work}";

const amount = parsedBy<number, Size>((text) =>
  Number(text) >= 0 && text.trim() !== "" ? Number(text) : parseSize(text),
);
const range = z
  .preprocess(
    (value: Size | readonly [Size, Size]) => (Array.isArray(value) ? value : [value, value]),
    z.tuple([amount, amount]),
  )
  .refine(([low, high]) => low <= high && Number.isFinite(high), "A range is [least, most].");
const DECLARABLE = QUANTITY_NAMES.filter(isTotal);
const declaredQuantity = checkedBy((text) => chooseName("quantity", text, DECLARABLE));

const commandSchema = z.strictObject({
  measure: z.literal("command"),
  name: z.string().min(1).optional(),
  command: z
    .array(z.union([z.string(), z.int().transform(String)], { error: "Put this argument in quotes" }), {
      error: "Expected a list: the program, then each argument",
    })
    .refine(
      (words) => words.slice(1).some((word) => word.includes(WORK_PLACEHOLDER)),
      `An argument must hold "${WORK_PLACEHOLDER}", which each amount of work replaces.`,
    )
    .refine((words) => words.every((word) => !word.includes("\0")), "An argument cannot hold a NUL character."),
  work: list(z.number().positive()).refine(
    (amounts) => amounts.length >= 4,
    "A slope takes four or more different amounts of work.",
  ),
  traffic: z
    .record(z.string(), range)
    .transform((declared, context) =>
      Object.fromEntries(Object.entries(declared).map(([key, value]) => [declaredQuantity(key, context), value])),
    )
    .refine((declared) => Object.keys(declared).length > 0, "Declare at least one quantity, as in `dram.read: 24`.")
    .describe("Each quantity for one unit of work, as an amount or as [least, most]"),
  socket: id.optional().describe("Where the traffic falls, if on one socket"),
  timeout: seconds.default(600),
  estimate: seconds.default(1).describe("Seconds that one run takes, for the time estimate and --budget"),
  ...JUDGING,
});
type CommandSettings = z.output<typeof commandSchema>;

const IDLE_SECONDS = 0.1;

function commandProbe(
  { command, name, work, traffic, socket, timeout, estimate }: CommandSettings,
  { signal }: Machine,
): Probe {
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
            signal,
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
    (spec) =>
      !BLOCK_METRICS.some(({ name }) => name === spec.name) && !("measures" in spec && spec.destination !== undefined),
  );
  return found.length > 0 ? found : [{ quantity, unsupported: whyUncountable(quantity, machine.target) }];
}

/** Counts a user's own program like a kernel, against the traffic that they declare. */
export const COMMAND_STEP = defineStep(commandSchema, "validation", (settings, machine) => {
  if (machine.source === "simulated")
    throw new Skipped("The model sees only pmon's own kernels, and no other program.");
  checkProgram(elementAt(settings.command, 0));
  const sockets = socketsOf(machine.target.host);
  if (settings.socket !== undefined && !sockets.includes(settings.socket))
    throw new HostError(`This host has no socket ${settings.socket}. Choose from: ${sockets.join(", ")}.`);
  const declared = Object.keys(settings.traffic) as Quantity[];
  const named = [
    ...specsOfNames(settings.metrics, machine),
    ...settings.formulas.map((spec) => withBorrowedTest(spec, machine)),
  ];
  const probes = [commandProbe(settings, machine)];
  const formulaSpecs = named.length > 0 ? named : declared.flatMap((quantity) => hardwareSpecs(quantity, machine));
  const entries = formulaSpecs.map((formulaSpec) => {
    if ("measures" in formulaSpec && (formulaSpec.relations ?? formulaSpec.destination) !== undefined)
      throw new InputError(
        `${formulaSpec.name} takes pmon's own kernels, and no declared traffic. Test it in a validation step.`,
      );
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
  const sampling = planSampling(entries, { ...settings, idleSeconds: IDLE_SECONDS }, machine);
  return stepPlan({ measurements: [sampling], gather: (checks) => ({ checks: checks.flat() }) });
});
