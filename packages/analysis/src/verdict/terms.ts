import { type FormulaSamples, groupBy, isTotal, sumOf } from "@pmon-bench/pmon-core";
import { formatSlope } from "./kernel-verdict.js";
import { workOf } from "./readings.js";

export const TERM_HEADINGS = ["Kernel", "Socket", "Expected per unit of work", "Least", "Usual", "Most"];

/** Each term of the expected traffic. Only a total has them, unless it is tested by an identity. */
export function termRows({ series, quantity, against }: FormulaSamples): string[][] {
  if (!isTotal(quantity) || against) return [];
  return series.flatMap(({ kernel, samples }) => {
    const work = sumOf(samples, workOf);
    const terms = samples.flatMap(({ expected }) => expected);
    if (terms.length === 0) return [[kernel, "–", "nothing", "0", "0", "0"]];
    return [...groupBy(terms, ({ socket, term }) => `${String(socket)} ${term}`).values()].map((parts) => [
      kernel,
      String(parts[0].socket ?? "–"),
      parts[0].term,
      ...(["low", "nominal", "high"] as const).map((bound) => formatSlope(sumOf(parts, (part) => part[bound]) / work)),
    ]);
  });
}
