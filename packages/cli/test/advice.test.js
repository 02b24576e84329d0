// Every command and flag that a message advises must be accepted by the command to which the user would give it.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { diagnoseMetrics, diagnoseUncore } from "@pmon-bench/hw-driver";
import { QUANTITY_NAMES } from "@pmon-bench/pmon-core";
import ts from "typescript";
import { expect, it } from "vitest";
import { PROJECT } from "../../../test-support/files.js";
import { pmonInProcess } from "../../../test-support/pmon.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { UNTIDY, altered } from "../../../test-support/servers.js";
import { specsOfQuantity } from "../../engine/src/validation/built-in-specs.ts";
import { madeUpServer } from "../../engine/test/known-traffic.js";
import { buildProgram } from "../dist/program.js";

const COUNTING = ["stat", "validate", "run"];
const COMMANDS = buildProgram(() => undefined).commands;

/** The commands that print a source file's messages. The first pattern that fits applies, and the rest may reach any command. */
const PRINTED_BY = [
  [/^cli\/src\/dimm-peak/, ["run", "report", "fleet"]],
  // Only an imported run gets advice on describing its server.
  [/^(analysis\/src\/published|library\/src\/stated-server)/, ["import", "report"]],
  [/^cli\/src\/commands\/(\w+)/, (command) => [command]],
  [/^(\w+\/src\/discover|cli\/src\/terminal\/discovery)/, ["discover"]],
  [/^cli\/src\/fleet/, ["fleet"]],
  [/^cli\/src\/(machine-flags|results-folder)/, ["run"]],
  [/^(recordings\/src\/runs|library\/src\/recorded-runs)/, ["validate"]],
  [/^(recordings|library\/src\/import|cli\/src\/terminal\/recording|analysis\/src\/verdict\/declared)/, ["import"]],
  [/^analysis\/src\/verdict\/(pinning|reasons)/, ["validate", "import"]],
  [/^(library\/src\/(plan|files\/load-workload)|analysis\/src\/capacity)/, ["plan"]],
  [/^(library\/src\/serve|engine\/src\/monitor)/, ["serve"]],
  [/^library\/src\/characterization/, ["serve", "stat"]],
  [/^library\/src\/capture/, ["doctor"]],
  [/^library\/src\/encode/, ["encode"]],
  [/^library\/src\/(render|files\/export)/, ["report"]],
  [/^(library\/src\/(run|files\/resume)|engine\/src\/(steps|experiment))/, ["run"]],
  [/^library\/src\/files\/output/, [...COUNTING, "import"]],
  [/^(engine\/src\/validation|analysis\/src\/verdict)/, ["validate", "run"]],
  [/^hw-driver\/src\/(perf|direct|counting)/, COUNTING],
  [/^(pmon-core|engine\/src\/counting)/, [...COUNTING, "encode"]],
];

function printersOf(file) {
  const [pattern, commands] = PRINTED_BY.find(([candidate]) => candidate.test(file)) ?? [];
  if (!pattern) return COMMANDS.map((command) => command.name());
  return typeof commands === "function" ? commands(pattern.exec(file)[1]) : commands;
}

const MAY_ADVISE = /pmon [a-z]|[ "`]--?[a-zA-Z]/;
/** Stands for what a template fills in. */
const FILLED_IN = "FILLED_IN";

/** A file's strings of several words. A lone flag is an argument for another program, or a label. */
function messagesIn(file) {
  const source = readFileSync(join(PROJECT, "packages", file), "utf8");
  const texts = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) texts.push(node.text);
    if (ts.isTemplateExpression(node))
      texts.push(
        [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join(FILLED_IN),
      );
    ts.forEachChild(node, visit);
  };
  if (MAY_ADVISE.test(source)) visit(ts.createSourceFile(file, source, ts.ScriptTarget.Latest));
  return texts.filter((text) => /\w \w+ \S/.test(text) || text.includes("`pmon "));
}

function parseError(words) {
  const program = buildProgram(() => undefined);
  for (const command of [program, ...program.commands]) command.configureOutput({ writeErr: () => undefined });
  for (const command of program.commands) command.action(() => undefined);
  return program.parseAsync(words, { from: "user" }).then(
    () => undefined,
    (error) => error,
  );
}

async function whyRefused(line) {
  const words = line.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ""));
  const error = await parseError(words);
  // A message may name a command, or a command and a flag, and leave their arguments to the reader.
  if (error) return words.length <= 2 && /issingArgument$/.test(error.code) ? undefined : error.message;
  if (words[0] !== "list" || words.length !== 2) return undefined;
  const { status, stderr } = await pmonInProcess(words);
  return status === 0 ? undefined : stderr;
}

const refusals = new Map();

/** What is wrong with a message's advice. A flag outside backticks is for the commands that print it, or for one that it names. */
async function faultsOf(message, printers) {
  const lines = [...message.matchAll(/`pmon ([^`]+)`/g)].map(([, line]) => line);
  for (const line of lines) if (!refusals.has(line)) refusals.set(line, await whyRefused(line));
  const prose = message.replace(/`[^`]*`|<code>.*?<\/code>|perf stat -\w/g, "");
  const flags = [...prose.matchAll(/(?<![\w(=-])(--[a-z][a-z-]+|(?<= )-[a-zA-Z]\b)(?: ([a-z]+))?/g)];
  const takes = (name, [, flag, value]) =>
    COMMANDS.find((command) => command.name() === name)?.options.some(
      ({ long, short, argChoices }) =>
        [long, short].includes(flag) && (!argChoices || !value || argChoices.includes(value)),
    );
  return [
    ...lines.flatMap((line) => (refusals.get(line) ? `pmon ${line}: ${refusals.get(line)}` : [])),
    ...flags.flatMap((flag) => {
      const refusing = printers.filter((name) => !takes(name, flag));
      const isForNamed = lines.some((line) => takes(line.split(" ")[0], flag));
      return refusing.length === 0 || isForNamed ? [] : `${flag[1]} is not for ${refusing.join(", ")}: ${message}`;
    }),
  ];
}

it.each([
  ["Run `pmon divine dram.read`.", /unknown command/],
  ["Run `pmon doctor --fix`.", /unknown option/],
  ["See `pmon list boxes`.", /Unknown list/],
  ["Write uncore_imc, and add --per-box.", /--per-box is not for validate, run/],
  ["As root, use --backend msr here.", /--backend is not for stat/],
])("the check finds the fault in %j", async (message, fault) => {
  expect(await faultsOf(message, COUNTING)).toEqual([expect.stringMatching(fault)]);
});

it("the advice in the source of all packages is accepted", async () => {
  const files = readdirSync(join(PROJECT, "packages")).flatMap((name) =>
    readdirSync(join(PROJECT, "packages", name, "src"), { recursive: true })
      .filter((path) => path.endsWith(".ts"))
      .map((path) => `${name}/src/${path}`),
  );
  const faults = [];
  // The report's style sheet has CSS variables, and the flags' own definitions are checked through the help below.
  for (const file of files.filter((path) => !/(page\/style|cli\/src\/(program|shared-options))\.ts$/.test(path))) {
    // The short flags in advice about a recording are those of LIKWID.
    const own = messagesIn(file).map((text) => (file.includes("likwid") ? text.replace(/ -\w\b/g, "") : text));
    for (const message of own)
      faults.push(...(await faultsOf(message, printersOf(file))).map((fault) => `${file}: ${fault}`));
  }
  expect(faults).toEqual([]);
  expect([...refusals.keys()]).toEqual(expect.arrayContaining(["list events", "stat -- sleep 1"]));
});

it("the advice in each command's help is accepted", async () => {
  for (const command of COMMANDS) {
    for (const { description } of [...command.options, ...command.registeredArguments])
      expect(await faultsOf(description, [command.name()])).toEqual([]);
  }
});

it("the advice that untidy servers get is accepted", async () => {
  const servers = [
    ...Object.values(UNTIDY),
    SERVERS.zen2,
    altered("skx", { uncore_imc: { absent: { 1: [0] } } }),
    { ...SERVERS.spr, cpu: ["GenuineIntel", 19, 1, 0] },
  ];
  const messages = servers.flatMap((server) => {
    const { host, machine } = madeUpServer(server);
    return [
      ...[diagnoseUncore(host), ...diagnoseMetrics(host)].flatMap(({ detail, remedy, warnings = [] }) => [
        `${detail} ${remedy}`,
        ...warnings,
      ]),
      ...QUANTITY_NAMES.flatMap((quantity) => specsOfQuantity(quantity, machine, true)).flatMap(
        ({ unsupported }) => unsupported ?? [],
      ),
    ];
  });
  expect(messages.join()).toMatch(/`pmon validate --formula FORMULA --measures link.data`/);
  for (const message of new Set(messages)) expect(await faultsOf(message, COUNTING)).toEqual([]);
});
