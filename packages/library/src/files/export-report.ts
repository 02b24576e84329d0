import { existsSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "@pmon-bench/pmon-core";
import { type Page, csvRowsOf } from "@pmon-bench/report";
import type { Digest } from "@pmon-bench/analysis";
import { stringify } from "csv-stringify/sync";
import { checkWritableFolder } from "./output-folder.js";
import { writeTextFile } from "@pmon-bench/engine/files";

export function prepareExportFolder(wanted: string, replace: boolean): void {
  const folder = resolve(wanted);
  checkWritableFolder(folder, "--export");
  if (!replace && existsSync(folder) && readdirSync(folder).some((name) => /\.(csv|svg|md|vl\.json)$/.test(name)))
    throw new InputError(
      `${folder} has files that an export might replace. Give --export another folder, or add --overwrite.`,
    );
}

/** Text that a spreadsheet would take for a formula gets a quote in front. */
function toCsv(rows: readonly Record<string, unknown>[]): string {
  return stringify([...rows], { header: true, escape_formulas: true });
}

export function exportReport(folder: string, { charts }: Page, markdown: string, runs: readonly Digest[]): void {
  const figures = runs.flatMap(({ label, hardware, source, figures: runFigures }) =>
    runFigures.map(({ name, value, unit, samples }) => ({
      server: label,
      hardware,
      figure: name,
      value,
      low: Math.min(...samples),
      high: Math.max(...samples),
      unit,
      source,
    })),
  );
  // Remove an earlier export's charts, which could otherwise be mistaken for this one's.
  const earlier = readdirSync(folder).flatMap((name) => /^(\d{2,}(-[a-z\d-]*)?)\.vl\.json$/.exec(name)?.[1] ?? []);
  for (const name of earlier.flatMap((stem) => [
    `${stem}.vl.json`,
    `${stem}.svg`,
    `${stem}.csv`,
    "figures.csv",
    "failures.csv",
  ]))
    rmSync(join(folder, name), { force: true });
  writeTextFile(join(folder, "summary.md"), markdown);
  if (figures.length > 0) writeTextFile(join(folder, "figures.csv"), toCsv(figures));
  const failures = runs.flatMap(({ label, failures: lost = [] }) =>
    lost.map((failure) => ({ server: label, ...failure })),
  );
  if (failures.length > 0) writeTextFile(join(folder, "failures.csv"), toCsv(failures));
  charts.forEach((chart, index) => {
    const words = chart.title.toLowerCase().match(/[a-z\d]+/g) ?? [];
    const stem = join(folder, [String(index + 1).padStart(2, "0"), ...words].join("-").slice(0, 60));
    const spec = { $schema: "https://vega.github.io/schema/vega-lite/v6.json", ...chart.spec };
    writeTextFile(`${stem}.vl.json`, `${JSON.stringify(spec, null, 2)}\n`);
    writeTextFile(`${stem}.svg`, chart.svg);
    writeTextFile(`${stem}.csv`, toCsv(csvRowsOf(chart).map((row) => ({ ...row, source: runs[0]?.source }))));
  });
}
