import { type Run, type StepOf, formatNumber, plural, unique } from "@pmon-bench/pmon-core";
import { inPlannedOrder, tripOf, tripsByRelation } from "@pmon-bench/analysis";
import { failedCell, heatMap } from "../charts/heat-map.js";
import { type Content, html } from "../page/html.js";
import { figure } from "../page/parts.js";
import { stepTables } from "./step-tables.js";

export function coreToCoreSection(step: StepOf<"core-to-core">, run: Run): Content {
  const { topology } = run.host;
  const measured = unique(step.pairs.flatMap(({ cpus }) => cpus)).length;
  const parts = tripsByRelation(step.pairs, topology).map(
    ({ relation, trip }) => `${formatNumber(trip.median)} ns (${relation})`,
  );
  const cells = inPlannedOrder(step.pairs, step.failures).flatMap((entry) => {
    if ("failure" in entry) {
      const { cell } = entry.failure;
      return cell ? { row: String(cell[0]), column: String(cell[1]), ...failedCell(entry.failure) } : [];
    }
    const [[a, b], value] = [entry.result.cpus, tripOf(entry.result).median];
    return { row: String(a), column: String(b), value, description: `CPUs ${a} and ${b}: ${formatNumber(value)} ns` };
  });
  const sampled =
    measured < topology.allowedCpus.length
      ? ` It shows ${measured} of ${plural(topology.allowedCpus.length, "CPU")}.`
      : "";
  return [
    html`<p>A modified cache line went from one CPU to another in ${parts.join(", ")}.</p>
      <p class="soft">
        Intel MLC's nearest figure is the cache-to-cache HITM latency of <code>--c2c_latency</code>. CPUs of the same
        core are SMT siblings, a shared cache is the LLC, and a transfer to another socket crosses a UPI, QPI or xGMI
        link.
      </p>`,
    cells.length > 1 &&
      figure(
        heatMap(cells, { row: "CPU", column: "CPU", value: "ns" }, 720),
        `Core-to-core latency: half of a cache line's round trip, for each pair of CPUs.${sampled}`,
      ),
    stepTables(step, run),
  ];
}
