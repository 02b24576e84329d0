import type { Relations } from "../../relations.js";
import type { MetricDefinition } from "../../uncore/definitions.js";

/** Makes metrics of one unit. A fraction runs from 0 to 1, also where the guide's name says PCT. */
export function metricsIn(
  unit: string,
): (name: string, formula: string, description: string, rest?: Partial<MetricDefinition>) => MetricDefinition {
  return (name, formula, description, rest) => ({ name, formula, unit, description, ...rest });
}

export const fraction = metricsIn("fraction");
export const bytes = metricsIn("bytes");

/** No kernel sets the share of cycles in such a state, so all that is known is that it is a share. */
export function shareOfCycles(...[name, event, description, rest]: Parameters<typeof fraction>): MetricDefinition {
  return fraction(name, `${event} / SAMPLE_INTERVAL`, description, { relations: { bounds: [0, 1] }, ...rest });
}

/** `up` and `down` are the box's names for the ring's directions, and `known` says what is known besides the bounds. */
export function ringMetrics(box: string, up: string, down: string, known: Relations): MetricDefinition[] {
  const caveat = "Traffic that only passes a ring stop is included, so a sum over stops counts it several times.";
  return [
    ["UPEVEN", `${up}_EVEN`, "up, even"],
    ["UPODD", `${up}_ODD`, "up, odd"],
    ["DNEVEN", `${down}_EVEN`, "down, even"],
    ["DNODD", `${down}_ODD`, "down, odd"],
  ].flatMap(([name = "", mask = "", words = ""]) => [
    shareOfCycles(`CYC_USED_${name}`, `RING_BL_USED.${mask}`, `Utilization of the data (BL) ring: ${words}`, {
      relations: { ...known, bounds: [0, 1] },
    }),
    bytes(`RING_THRU_${name}_BYTES`, `RING_BL_USED.${mask} * 32`, `Bytes on the data (BL) ring: ${words}`, {
      caveat,
      relations: { ...known, bounds: [0, `${box}.CLOCKTICKS * 32`] },
    }),
  ]);
}
