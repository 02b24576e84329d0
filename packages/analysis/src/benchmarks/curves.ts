import { type BenchmarkTable, type Run, groupBy, plural } from "@pmon-bench/pmon-core";
import type { Curve, Estimate } from "../capacity/answer.js";
import { IDLE_DELAY, benchmarkTablesOf, loadsOfTable, nameOfTool } from "./results.js";

const once = (value: number): Estimate => ({ value, low: value, high: value });

const usesNonTemporal = ({ results }: BenchmarkTable): boolean => results[0]?.mix?.nonTemporal ?? false;
const settingOf = (table: BenchmarkTable): string[] => [
  ...table.restrictions,
  ...(usesNonTemporal(table) ? ["non-temporal stores"] : []),
];

/** Says why an imported run's loaded-latency tables give no curve, if it has any. */
export function whyNoImportedCurve(run: Run): string | undefined {
  const tables = benchmarkTablesOf(run);
  const loaded = tables.filter(({ kind }) => kind === "loaded-latency");
  if (tables.length === 0) return undefined;
  if (loaded.length === 0)
    return "The imported file has no loaded-latency table. Import the output of `mlc --loaded_latency`, or of `mlc` without options.";
  return loaded.some((table) => loadsOfTable(table).length > 0)
    ? "The imported loaded-latency table does not tell its share of reads. Import MLC's whole output, from a run without `-o`."
    : "The imported loaded-latency table has no latencies. Run MLC without `-T`.";
}

/** Curves are interpolated only between tables that were taken alike, and those of the whole server are preferred. */
export function importedCurvesOf(run: Run): { curves: Curve[]; scope: string } | undefined {
  const tables = benchmarkTablesOf(run).filter(
    (table) => table.kind === "loaded-latency" && loadsOfTable(table)[0]?.mix,
  );
  const [best] = tables.toSorted((a, b) => settingOf(a).length - settingOf(b).length);
  if (!best) return undefined;
  const setting = settingOf(best);
  const alike = tables.filter((table) => settingOf(table).join() === setting.join());
  const curves = [...groupBy(alike, ({ results }) => results[0]?.mix?.readShare ?? NaN)].map(([readShare, [first]]) => {
    const loads = loadsOfTable(first);
    return {
      readShare,
      points: loads.map(({ bytesPerSecond, nsPerLoad }) => ({
        bytesPerSecond: once(bytesPerSecond),
        ns: once(nsPerLoad),
      })),
      ...((loads[0]?.injectDelay ?? 0) < IDLE_DELAY && { startsUnderLoad: true }),
    };
  });
  const unused = tables.length - curves.length;
  const scope = [
    `The ${curves.length > 1 ? "curves are" : "curve is"} from ${nameOfTool(best)}, which counts traffic at the memory controllers and gives each point once, so the answers have no range.`,
    setting.length > 0 && `They hold only for this setting: ${setting.join("; ")}.`,
    unused > 0 &&
      `The file has ${plural(unused, "more curve")}, left out for repeating a read share or for being taken otherwise.`,
  ];
  return { curves, scope: scope.filter(Boolean).join(" ") };
}
