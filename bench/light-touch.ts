// What pmon costs the host that it watches.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { Agent, type IncomingMessage, get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text as textOf } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { formatNumber, sumOf } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { PMON, output } from "./programs.js";

type Row = [text: string, met: boolean];

const EVENTS = ["-a", "-e", "msr/tsc/,page-faults,context-switches"];
const [START_UP_MS, WATCHED_MS, PAIRS] = [3000, 10_000, 3];
const FORMATS = { "as a table": [], "with --csv": ["--csv"], "with --json": ["--json"] };
const INTERVALS = 100_000;
const [SCRAPE_MS, TIMED_SCRAPES, SCRAPES] = [15_000, 12, 100_000];

const start = (program: string, args: readonly string[]): ChildProcess => spawn(program, args, { stdio: "ignore" });
const startPmon = (...args: string[]): ChildProcess => start(process.execPath, [PMON, ...args]);

/** Of all its threads. */
function cpuNs({ pid = 0 }: ChildProcess): number {
  return sumOf(readdirSync(`/proc/${pid}/task`), (task) =>
    parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, "utf8")),
  );
}

function residentBytes({ pid = 0 }: ChildProcess): number {
  return 1024 * Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);
}

/** `marks` are the resident bytes after each quarter of the work. */
function flatRow(work: string, command: string, marks: readonly number[]): Row {
  const [first = NaN, , , last = NaN] = marks;
  const megabytes = marks.map((bytes) => formatNumber(bytes / 1e6)).join(", ");
  return [`After each quarter of ${work}, ${command} holds ${megabytes} MB`, last < 1.1 * first];
}

/** The medians of pmon's share of a core, and of its ratio to that of a perf which runs beside it. */
async function cpuBesidePerf(flags: readonly string[]): Promise<{ share: number; ratio: number }> {
  const pairs = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const args = ["-I", "100", ...EVENTS, "--", "sleep", String((START_UP_MS + WATCHED_MS) / 1000 + 1)];
    const both = [startPmon("stat", ...flags, ...args), start("perf", ["stat", ...args])];
    const ended = Promise.all(both.map((child) => once(child, "exit")));
    await sleep(START_UP_MS);
    const before = both.map(cpuNs);
    await sleep(WATCHED_MS);
    const [ours = NaN, theirs = NaN] = both.map(
      (child, index) => (cpuNs(child) - (before[index] ?? NaN)) / (WATCHED_MS * 1e6),
    );
    pairs.push({ ours, ratio: ours / theirs });
    await ended;
  }
  return { share: median(pairs.map(({ ours }) => ours)), ratio: median(pairs.map(({ ratio }) => ratio)) };
}

async function cpuRow(): Promise<Row> {
  const formats = [];
  for (const [name, flags] of Object.entries(FORMATS)) formats.push({ name, ...(await cpuBesidePerf(flags)) });
  const texts = formats.map(
    ({ name, share, ratio }) => `${formatNumber(100 * share)}% of a core ${name}, ${formatNumber(ratio)} times perf's`,
  );
  return [`stat -I 100 takes ${texts.join("; ")}`, formats.every(({ share, ratio }) => share < 0.01 && ratio <= 1.2)];
}

async function memoryRow(): Promise<Row> {
  const child = spawn(process.execPath, [PMON, "stat", "--json", "-I", "1", ...EVENTS, "--", "sleep", "3600"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const marks: number[] = [];
  let lines = 0;
  for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
    lines += chunk.toString().split("\n").length - 1;
    if (marks.length < 4 && lines >= ((marks.length + 1) * INTERVALS) / 4 && marks.push(residentBytes(child)) === 4)
      child.kill();
  }
  return flatRow(`${INTERVALS} intervals`, "stat", marks);
}

/** Runs `pmon serve` with its default metrics, and gives `use` a function that scrapes it. */
async function withExporter(use: (child: ChildProcess, scrape: () => Promise<void>) => Promise<Row>): Promise<Row> {
  const child = spawn(process.execPath, [PMON, "serve", "--json", "--listen", "0"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const agent = new Agent({ keepAlive: true });
  try {
    const { url } = JSON.parse(String(await once(child.stdout, "data"))) as { url: string };
    return await use(child, async () => {
      const [response] = (await once(get(url, { agent }), "response")) as [IncomingMessage];
      if (!(await textOf(response)).includes("\npmon_page_faults_total"))
        throw new Error(`${url} counts no page faults.`);
    });
  } finally {
    agent.destroy();
    child.kill();
  }
}

/** From the moment it listens, so the first scrapes, which compile its code, count too. */
const exporterCpuRow = (): Promise<Row> =>
  withExporter(async (child, scrape) => {
    const [before, from] = [cpuNs(child), performance.now()];
    for (let done = 0; done < TIMED_SCRAPES; done++) await Promise.all([scrape(), sleep(SCRAPE_MS)]);
    const share = (cpuNs(child) - before) / (1e6 * (performance.now() - from));
    return [`Scraped every ${SCRAPE_MS / 1000} s, serve takes ${formatNumber(100 * share)}% of a core`, share < 0.001];
  });

const exporterMemoryRow = (): Promise<Row> =>
  withExporter(async (child, scrape) => {
    const marks = [];
    for (let done = 1; done <= SCRAPES; done++) {
      await scrape();
      if (done % (SCRAPES / 4) === 0) marks.push(residentBytes(child));
    }
    return flatRow(`${SCRAPES} scrapes`, "serve", marks);
  });

function helpRow(): Row {
  const time = (...args: string[]): number => {
    const from = performance.now();
    output(process.execPath, args);
    return performance.now() - from;
  };
  const ratio = median(Array.from({ length: 21 }, () => time(PMON, "--help") / time("-e", "0")));
  return [`pmon --help takes ${formatNumber(ratio)} times as long as node -e 0`, ratio <= 3];
}

async function interruptRow(): Promise<Row> {
  const folder = mkdtempSync(join(tmpdir(), "pmon-interrupted-"));
  const child = startPmon("run", "characterize", "--out", folder);
  await sleep(START_UP_MS);
  const from = performance.now();
  child.kill("SIGINT");
  await once(child, "exit");
  const ms = performance.now() - from;
  rmSync(folder, { recursive: true });
  return [`Ctrl-C ends a run in ${formatNumber(ms)} ms`, ms < 1000];
}

const timing = (row: () => Row | Promise<Row>) => async (): Promise<{ text: string; met: boolean }> => {
  const [text, met] = await row();
  return { text: `${text}${met ? "" : " (missed)"}.`, met };
};

export const LIGHT_TOUCH = {
  help: timing(helpRow),
  interrupt: timing(interruptRow),
  "stat time": timing(cpuRow),
  "stat memory": timing(memoryRow),
  "serve time": timing(exporterCpuRow),
  "serve memory": timing(exporterMemoryRow),
};
