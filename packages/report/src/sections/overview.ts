import {
  type BandwidthPoint,
  type Run,
  formatNumber,
  formatRate,
  formatSize,
  formatTopology,
  groupBy,
  plural,
  uncoreHeadline,
} from "@pmon-bench/pmon-core";
import { cautionsOf } from "../analysis/cautions.js";
import { bandwidthSets, fastest, latencySteps, levelsOf, reachesMemory } from "../analysis/findings.js";
import { bandwidthOf } from "../analysis/spread.js";
import { verdictsOf } from "../analysis/verdict/verdicts.js";
import { type Content, type Html, html, prose } from "../page/html.js";

const SIMULATED = html`<div class="notice">
  <p>
    <strong>Everything in this report is simulated.</strong> It comes from pmon's model of a Xeon E5-2680, and no server
    was measured.
  </p>
</div>`;

function tile(label: string, value: string, note: string): Html {
  return html`<div class="tile">
    <span class="soft">${label}</span><strong>${value}</strong><span class="soft">${note}</span>
  </div>`;
}

function bandwidthTile(label: string, point: BandwidthPoint | undefined): Content {
  return (
    point &&
    tile(label, formatRate(bandwidthOf(point).median), `${point.kernel} on ${plural(point.cpus.length, "thread")}`)
  );
}

function tiles(run: Run): Content[] {
  const { topology } = run.host;
  const points = bandwidthSets(run)
    .flatMap((set) => set.points)
    .filter((point) => reachesMemory(point, topology));
  const memory = latencySteps(run)
    .flatMap((step) => levelsOf(step.points, topology))
    .find(({ name }) => name === "Memory");
  const verdicts = verdictsOf(run);
  const counts = [...groupBy(verdicts, ({ verdict }) => verdict)];
  const tested = verdicts.filter(({ verdict }) => verdict !== "unsupported");
  const passed = tested.filter(({ verdict }) => verdict === "pass");
  return [
    bandwidthTile("Peak memory bandwidth", fastest(points)),
    bandwidthTile("Read bandwidth", fastest(points.filter(({ kernel }) => kernel === "load"))),
    memory &&
      tile("Memory latency", `${formatNumber(memory.nsPerLoad)} ns`, `idle, from ${formatSize(memory.fromBytes)} up`),
    verdicts.length > 0 &&
      tile(
        "Tested metrics that pass",
        `${passed.length} of ${tested.length}`,
        counts.map(([outcome, all]) => `${all.length} ${outcome}`).join(", "),
      ),
  ];
}

/** The first screen: which machine, what it delivers, and what to be wary of. */
export function overview(run: Run): Html {
  const { name, processor, topology, memoryBytes, uncore } = run.host;
  const summary = [processor.name, formatTopology(topology), memoryBytes !== null && formatSize(memoryBytes)]
    .filter(Boolean)
    .join(" · ");
  const cautions = cautionsOf(run).map((caution) => html`<li>${prose(caution)}</li>`);
  return html`<header>
    <p class="soft">pmon-bench · ${run.source} · ${run.startedAt.slice(0, 16).replace("T", " ")} UTC</p>
    <h1>Memory system of ${name ?? (run.source === "imported" ? "a recorded host" : "an unnamed host")}</h1>
    <p class="soft">${summary}</p>
    ${run.source === "simulated" && SIMULATED}
    <div class="tiles">${tiles(run)}</div>
    ${
      !uncore.available &&
      html`<div class="notice">
        <p>
          <strong>${uncoreHeadline(run.host)}</strong> Bandwidth and latency come from the kernels' own clocks and need
          none.
        </p>
        <p>${prose(uncore.detail)} ${prose(uncore.remedy ?? "")}</p>
      </div>`
    }
    ${
      cautions.length > 0 &&
      html`<div class="notice">
        <p><strong>Read the figures with this in mind</strong></p>
        <ul>
          ${cautions}
        </ul>
      </div>`
    }
  </header>`;
}
