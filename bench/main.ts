// Sets pmon's kernels beside their peers and prints a Markdown table. Usage: npm run bench -- [--only REGEX] [--pairs N]
import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { describeHost, inspectHost } from "@pmon-bench/hw-driver";
import { formatNumber, formatTopology, groupBy, plural, unique } from "@pmon-bench/pmon-core";
import { geometricMean } from "simple-statistics";
import { CHASE_CONTESTS } from "./chase.js";
import { timeCosts } from "./costs.js";
import { dispatchTimings } from "./dispatch.js";
import { FIO_CONTESTS } from "./fio.js";
import { timeHistory } from "./history.js";
import { timeImports } from "./import.js";
import { LIGHT_TOUCH } from "./light-touch.js";
import { LIKWID_CONTESTS } from "./likwid.js";
import { LOADED_CONTEST } from "./loaded.js";
import type { Contest } from "./pairs.js";
import { timeReports } from "./report.js";
import { timeScheduler } from "./scheduler.js";

function refuse(message: string, exitCode: number): never {
  console.error(message);
  process.exit(exitCode);
}

const { values } = parseArgs({
  options: { only: { type: "string", default: "" }, pairs: { type: "string", default: "11" } },
});
const pairs = Number(values.pairs);
const contests = [...LIKWID_CONTESTS, ...CHASE_CONTESTS, LOADED_CONTEST, ...FIO_CONTESTS].filter(({ name }) =>
  new RegExp(values.only).test(name),
);
if (!Number.isInteger(pairs) || pairs < 1) refuse("--pairs takes a whole number from 1 up.", 2);
const timings = Object.entries({
  scheduler: () => timeScheduler(pairs),
  costs: timeCosts,
  import: timeImports,
  history: timeHistory,
  report: timeReports,
  ...LIGHT_TOUCH,
  ...dispatchTimings(pairs),
}).filter(([name]) => new RegExp(values.only).test(name));
if (contests.length + timings.length === 0)
  refuse(`No row matches "${values.only}". Rows have names such as "copy-nt, 2GB, 1T".`, 2);
for (const program of unique(contests.flatMap(({ needs }) => needs ?? []))) {
  if (spawnSync(program, ["-v"]).error) refuse(`${program} is missing. Run \`sudo apt-get install likwid fio\`.`, 3);
}

const { processor, platform, topology } = describeHost(inspectHost());
console.log(
  `${processor.name ?? "Unknown processor"} (${platform ?? "unknown platform"}), ${formatTopology(topology)}; ${pairs} pairs\n`,
);
if (contests.length > 0) {
  console.log("| Kernel, size, threads | pmon | Peer | Peer's variant | Median ratio | Pairs' range | Target |");
  console.log("| --- | --: | --: | --- | --: | --- | --- |");
}
const ratios: { group: Contest["group"]; ratio: number }[] = [];
for (const contest of contests) {
  const { ours, theirs, peer, ratio, lowest, highest } = await contest.run(pairs);
  ratios.push({ group: contest.group, ratio });
  const [least, most] = contest.target;
  const met = ratio >= least && ratio <= most;
  if (!met) process.exitCode = 1;
  const cells = [
    contest.name,
    ...[ours, theirs].map((value) => `${formatNumber(value)} ${contest.unit}`),
    peer,
    ratio.toFixed(3),
    `${lowest.toFixed(2)} to ${highest.toFixed(2)}`,
    `${most === Infinity ? `≥ ${least.toFixed(2)}` : `${least} to ${most}`}${met ? "" : ", missed"}`,
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
for (const [group, rows] of groupBy(ratios, (row) => row.group)) {
  if (!group) continue;
  const mean = geometricMean(rows.map(({ ratio }) => ratio));
  const met = mean >= group.leastMean;
  if (!met) process.exitCode = 1;
  console.log(
    `\nThe geometric mean of ${plural(rows.length, "row")} ${group.name} is ${mean.toFixed(3)}${met ? "" : " (missed)"}.`,
  );
}
for (const [, time] of timings) {
  const { text, met } = await time();
  console.log(`\n${text}`);
  if (!met) process.exitCode = 1;
}
