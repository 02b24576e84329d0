import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import {
  BLOCK_METRICS,
  type Check,
  HostError,
  InputError,
  type Quantity,
  type Traffic,
  elementAt,
} from "@pmon-bench/pmon-core";
import { whyUncountable } from "../counting/offered.js";
import { type Settings, WORK_PLACEHOLDER } from "../experiment/schema.js";
import { type Measurement, Skipped } from "../runner/measurement.js";
import type { Resources } from "../runner/resources.js";
import {
  type Statement,
  type Unsupported,
  claimOf,
  isClaim,
  statementsOfNames,
  statementsOfQuantity,
} from "./claims.js";
import type { Probe } from "./probe.js";
import { planSampling } from "./sampling.js";

const KEPT_OUTPUT = 1000;
const IDLE_SECONDS = 0.1;
/** Nothing is known of a user's command before it runs. */
const GUESSED_SECONDS = 1;

function isRunnable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function checkProgram(program: string): void {
  const places = program.includes("/")
    ? [program]
    : (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, program));
  if (!places.some(isRunnable))
    throw new InputError(`Cannot run "${program}": no such program can be executed. Check the name and PATH.`);
}

/** With no shell, so that the user's text stays arguments. Its output is shown only if it fails. */
async function runCommand(words: readonly string[], timeoutSeconds: number): Promise<void> {
  const child = spawn(elementAt(words, 0), words.slice(1), {
    stdio: ["ignore", "pipe", "pipe"],
    timeout: Math.ceil(1000 * timeoutSeconds),
    killSignal: "SIGKILL",
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk: Buffer) => (output = (output + chunk.toString()).slice(-KEPT_OUTPUT)));
  const [code, signal] = (await once(child, "exit")) as [number | null, string | null];
  // What it has left running may hold the pipes open.
  if (code !== 0) await Promise.race([once(child, "close"), sleep(200)]);
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  if (code === 0) return;
  const ending = child.killed
    ? `took more than ${timeoutSeconds} s. Raise "timeout", or lower "work"`
    : `ended with ${signal ?? `exit code ${String(code)}`}. Try it by itself`;
  throw new HostError(`${JSON.stringify(words)} ${ending}.\n${output}`.trim());
}

function commandProbe({ command, name, work, traffic, socket, timeout }: Settings<"command">): Probe {
  const expected = (amount: number): Traffic =>
    Object.fromEntries(
      Object.entries(traffic).map(([quantity, [low, high]]) => [
        quantity,
        [
          {
            socket: socket ?? null,
            term: "declared",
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
    roundSeconds: work.length * GUESSED_SECONDS,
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
function hardwareStatements(quantity: Quantity, resources: Resources): (Statement | Unsupported)[] {
  const found = statementsOfQuantity(quantity, resources, true).filter(
    ({ name }) => !BLOCK_METRICS.some((metric) => metric.name === name),
  );
  return found.length > 0 ? found : [{ quantity, unsupported: whyUncountable(quantity, resources.target) }];
}

/** Counts a user's own program like a kernel, against the traffic that they declare. */
export function planCommand(settings: Settings<"command">, resources: Resources): Measurement<Check[]> {
  if (resources.source === "simulated")
    throw new Skipped("The model sees only pmon's own kernels, and no other program.");
  checkProgram(elementAt(settings.command, 0));
  const declared = Object.keys(settings.traffic) as Quantity[];
  const named = [...statementsOfNames(settings.metrics, resources), ...settings.formulas];
  const probes = [commandProbe(settings)];
  const statements = named.length > 0 ? named : declared.flatMap((quantity) => hardwareStatements(quantity, resources));
  const entries = statements.map((statement) => {
    if ("measures" in statement && !declared.includes(statement.measures))
      throw new InputError(
        `${statement.name} measures ${statement.measures}, and the command declares none. Add it under "traffic".`,
      );
    const claim = claimOf(statement, settings.tolerance, resources);
    if (!isClaim(claim)) return claim;
    if (claim.plan) return { ...claim, probes };
    return {
      quantity: claim.check.quantity,
      unsupported: "This user may not open perf_event counters. `pmon doctor` gives the fix.",
    };
  });
  return planSampling(entries, { ...settings, idleSeconds: IDLE_SECONDS }, resources);
}
