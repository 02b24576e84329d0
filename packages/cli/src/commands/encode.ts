import { parseNumber } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library/encode";
import { formatIdList } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface EncodeOptions extends Omit<library.EncodeOptions, "socket"> {
  socket: string;
  json?: boolean;
}

function perfRows(encoding: library.PerfEncoding): string[][] {
  return [
    ...(encoding.description ? [["Counts", encoding.description]] : []),
    ...(["pmu", "config", "config1", "config2"] as const).map((key) => [key, encoding[key] ?? ""]),
    ["perf stat -e", encoding.perfEvent ?? ""],
  ];
}

function registerRows(encoding: library.RegisterEncoding): string[][] {
  const { counters, pmu, config, config1, config2, perfEvent } = encoding;
  return [
    ["Event", encoding.name],
    ["Counts", `${encoding.description ?? ""} (${encoding.unit})`],
    ["Counters", `${counters.length === 0 ? "fixed" : formatIdList(counters)}; ${encoding.bits} bits`],
    ...encoding.registers.map(({ name, value, fields }) => {
      const settings = Object.entries(fields).map((pair) => pair.join("="));
      return [name, `${value}  ${settings.join(" ")}`];
    }),
    ...(config === null || perfEvent === null
      ? []
      : [["perf_event", `${pmu} config=${config} config1=${config1 ?? ""} config2=${config2 ?? ""}`]]),
    ["perf stat -e", perfEvent ?? `not possible: ${encoding.whyNotPerf ?? ""}`],
  ];
}

export async function encode(text: string, options: EncodeOptions): Promise<void> {
  const socket = parseNumber("--socket", options.socket, { least: 0, most: 255, whole: true });
  const encoding = await library.encodeEvent(text, { ...options, socket });
  encoding.warnings.forEach(warn);
  if (options.json) printJson(encoding);
  else print(formatTable("registers" in encoding ? registerRows(encoding) : perfRows(encoding)));
}
