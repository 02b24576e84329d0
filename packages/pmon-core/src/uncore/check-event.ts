import { type Place, formulaError } from "../formula/syntax.js";
import { hex } from "../perf/bit-layout.js";
import { fieldsOf, getBits, maskOf } from "./bits.js";
import type { UncoreEvent } from "./uncore-event.js";

function controlProblem({ definition, control }: UncoreEvent): string | undefined {
  const { box, fullName, maxIncrement, refusesFallingEdges, unit } = definition;
  const set = new Map(fieldsOf(control, box.controlFields));
  const thresh = set.get("thresh") ?? 0n;
  const ofOccupancy = ["occ_invert", "occ_edge"].find((field) => set.has(field));
  if (ofOccupancy && unit !== "occupancy")
    return `${ofOccupancy} is for POWER_STATE_OCCUPANCY. Use invert or edge_det.`;
  const ofThreshold = ofOccupancy ?? ["edge_det", "invert"].find((field) => set.has(field));
  if (ofThreshold && thresh === 0n)
    return `${ofThreshold} acts on the threshold's result, so without one it counts nothing. Add thresh=1.`;
  if (maxIncrement !== null && thresh > maxIncrement) {
    return `${fullName} adds at most ${maxIncrement} in a cycle, so it never reaches thresh=${thresh}. Lower the threshold.`;
  }
  if (refusesFallingEdges && set.has("invert") && set.has("edge_det"))
    return `${fullName} cannot take invert with edge_det. Remove invert.`;
  return undefined;
}

/** Refuses an event that would silently count nothing, and returns warnings about one that may mislead. */
export function checkEvent(event: UncoreEvent, needs: readonly string[], place: Place): string[] {
  const { definition, filters, nodes } = event;
  const { box, fullName, caveat } = definition;
  const problem = controlProblem(event);
  if (problem) throw formulaError(place, problem);

  const fields = needs.flatMap((name) => {
    const field = box.filters[name];
    return field ? [{ name, ...field }] : [];
  });
  const unset = fields.filter(({ parts }) =>
    parts.some(({ register, bits }) => ((filters[register]?.mask ?? 0n) & maskOf(bits)) === 0n),
  );
  if (unset.length > 0) {
    const [names, examples] = [
      unset.map(({ name }) => name).join(" and "),
      unset.map(({ example }) => example).join(","),
    ];
    throw formulaError(
      place,
      `${fullName} counts nothing of use without a filter on ${names}. Add, for example, with:{${examples}}.`,
    );
  }

  const warnings = caveat ? [`${fullName}: ${caveat}`] : [];
  for (const { name, parts, isMask, names, example } of fields) {
    const value = parts.reduce((sum, { register, bits }) => sum + getBits(filters[register]?.value ?? 0n, bits), 0n);
    if (isMask && value === 0n && !(name === "nid" && nodes)) {
      throw formulaError(
        place,
        `${name} is a mask with one bit for each choice, so 0 counts nothing. Write, for example, ${example}.`,
      );
    }
    if (name === "opc" && names && !Object.values(names).includes(Number(value))) {
      warnings.push(`${fullName}: ${hex(value)} is no documented opcode, and may match nothing.`);
    }
  }
  if (definition.presets) {
    const value = (register: string): bigint => filters[register]?.value ?? 0n;
    if ((value("MATCH0") & ~value("MASK0")) | (value("MATCH1") & ~value("MASK1"))) {
      warnings.push(`${fullName}: MATCH has bits that MASK lacks, and those are ignored.`);
    } else if ((value("MASK0") | value("MASK1")) === 0n) {
      warnings.push(`${fullName}: with no mask, every packet passes the filter.`);
    }
  }
  return warnings;
}
