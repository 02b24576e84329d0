// The rows of each of MLC's tests. What the options mean for them is added in mlc-tables.ts.
import type { BenchmarkResult, Mix } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { READS, mixOf } from "./mix-names.js";
import { TABLE_LINES } from "./mlc-lines.js";
import { cellsOf } from "./mlc-matrix.js";
import type { MlcOptions } from "./mlc-options.js";
import { type MlcSection, keepAllOf } from "./mlc-run.js";
import { type Line, bytesPerSecondOf, figureOf, positive } from "./tool-reader.js";

export type ResultsReader = (section: MlcSection, notes: Notes, options: MlcOptions) => BenchmarkResult[];

const MIX_OF_ROW: Partial<Record<string, Mix>> = {
  "ALL Reads": READS,
  "Stream-triad like": mixOf(2, 1, true),
  "All NT writes": mixOf(0, 1, true),
};
/** Every version prints this row, and only later versions print any after it. */
const LAST_MIX_ROW = "Stream-triad like";
const LAST_DELAY = 20000;
/** The figure before it is in clocks. */
const NS_IN_BRACKETS = /\( ?(\S+?) ?ns\b/;

function leaveOut(line: Line, { test }: MlcSection, notes: Notes): [] {
  notes.addCase(
    "MLC row",
    `Line ${line.number}: This row of MLC's output is left out, as it has no whole figure above 0. ${keepAllOf(test)}`,
  );
  return [];
}

function noteEarlyEnd({ first, test }: MlcSection, missing: string, notes: Notes): void {
  notes.addCase(
    `MLC end ${missing}`,
    `Line ${first.number}: This table of MLC ends before ${missing}, so it may be cut short. ${keepAllOf(test)}`,
  );
}

export const latencyMatrix: ResultsReader = ({ lines, isFollowed }, notes) =>
  cellsOf(lines, isFollowed, notes).map(({ row, column, value }) => ({
    name: "Idle latency",
    cpuNode: row,
    memoryNode: column,
    nsPerLoad: value,
  }));

export const bandwidthMatrix: ResultsReader = ({ lines, isFollowed }, notes) =>
  cellsOf(lines, isFollowed, notes).map(({ row, column, value }) => ({
    name: "Bandwidth",
    cpuNode: row,
    memoryNode: column,
    bytesPerSecond: bytesPerSecondOf(value),
  }));

export const idleLatency: ResultsReader = (section, notes, options) => {
  const nsPerLoad = positive(figureOf(NS_IN_BRACKETS.exec(section.first.text)?.[1]));
  const node = options.get("-j") ?? "";
  const memoryNode = /^\d{1,4}$/.test(node) ? Number(node) : undefined;
  return nsPerLoad ? [{ name: "Idle latency", nsPerLoad, memoryNode }] : leaveOut(section.first, section, notes);
};

function mixOfRow(name: string): Mix | undefined {
  const [reads = 0, writes = 0] = name.split(":").map((part) => parseInt(part));
  return MIX_OF_ROW[name] ?? (reads + writes > 0 ? mixOf(reads, writes, name.includes("NT")) : undefined);
}

export const mixes: ResultsReader = (section, notes) => {
  const results = section.lines.flatMap((line) => {
    const label = TABLE_LINES.mixRow.exec(line.text)?.[0] ?? "";
    const name = label.slice(0, -1).trim();
    const [rate, more] = line.text.slice(label.length).trim().split(" ");
    const decimals = line.mayBeCut && more === undefined && section.test === "max_bandwidth" ? 2 : 1;
    const bytesPerSecond = bytesPerSecondOf(figureOf(rate, decimals));
    return bytesPerSecond ? [{ name, bytesPerSecond, mix: mixOfRow(name) }] : leaveOut(line, section, notes);
  });
  if (results.length > 0 && !section.lines.some(({ text }) => text.startsWith(LAST_MIX_ROW)))
    noteEarlyEnd(section, `its row "${LAST_MIX_ROW}"`, notes);
  return results;
};

export const loadedLatency: ResultsReader = (section, notes, options) => {
  const rows = section.lines.filter(({ text }) => !TABLE_LINES.curveHeader.test(text));
  const results = rows.flatMap((line) => {
    const [delay, latency, rate] = line.text.split(" ");
    const injectDelay = Number(delay);
    const bytesPerSecond = bytesPerSecondOf(figureOf(rate));
    const nsPerLoad = options.has("-T") ? undefined : positive(figureOf(latency));
    return bytesPerSecond
      ? [{ name: `Inject delay ${injectDelay}`, injectDelay, nsPerLoad, bytesPerSecond }]
      : leaveOut(line, section, notes);
  });
  const hasOwnDelays = options.has("-d") || options.has("-g");
  if (results.length > 0 && !hasOwnDelays && parseInt(rows.at(-1)?.text ?? "") < LAST_DELAY)
    noteEarlyEnd(section, `the inject delay of ${LAST_DELAY}`, notes);
  return results;
};

function remoteTransfers([heading, ...matrix]: readonly Line[], notes: Notes): BenchmarkResult[] {
  const [label = ""] = heading?.text.split(" latency") ?? [];
  const home = /homed in (writer|reader)/.exec(heading?.text ?? "")?.[1];
  // Every reader is also a writer, so a missing row is worth a warning whatever follows the matrix.
  return cellsOf(matrix, false, notes).map(({ row, column, value }) => ({
    name: home ? `${label}, homed in ${home} socket` : label,
    writerNode: row,
    cpuNode: column,
    memoryNode: home === "writer" ? row : home === "reader" ? column : undefined,
    nsPerLoad: value,
  }));
}

export const cacheToCache: ResultsReader = (section, notes, options) => {
  const { lines } = section;
  const { localTransfer, remoteTransfer, pairTransfer } = TABLE_LINES;
  const starts = lines.filter(({ text }) =>
    [localTransfer, remoteTransfer, pairTransfer].some((kind) => kind.test(text)),
  );
  const results = starts.flatMap((line, index): BenchmarkResult[] => {
    const next = starts[index + 1];
    const [label = "", rest = ""] = line.text.split(" latency ");
    if (remoteTransfer.test(line.text) && !/^\d/.test(rest)) {
      const part = lines.slice(lines.indexOf(line), next && lines.indexOf(next));
      if (part.length < 3) noteEarlyEnd(section, "the rows of a remote matrix", notes);
      return remoteTransfers(part, notes);
    }
    const isPair = pairTransfer.test(line.text);
    const nsPerLoad = positive(figureOf(isPair ? NS_IN_BRACKETS.exec(line.text)?.[1] : rest.split(" ")[0]));
    const name = isPair ? `L2->L2 ${options.has("-H") ? "HIT" : "HITM"}` : label;
    return nsPerLoad ? [{ name, nsPerLoad }] : leaveOut(line, section, notes);
  });
  const last = starts.at(-1)?.text ?? "";
  if (last.includes("HIT latency")) noteEarlyEnd(section, "its HITM latency", notes);
  if (last.includes("homed in writer")) noteEarlyEnd(section, "the matrix of lines homed in the reader socket", notes);
  return results;
};
