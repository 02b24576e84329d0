import {
  type Absentee,
  type Capacity,
  type Outlook,
  type Question,
  type Workload,
  describeAnswer,
  describeHistory,
  describeOutlook,
  describeQuestion,
} from "@pmon-bench/analysis";
import type { Recording, Run } from "@pmon-bench/pmon-core";
import type { DemandOverTime } from "./charts/demand-chart.js";
import { html } from "./page/html.js";
import { type Page, type Section, drawPage } from "./page/page.js";
import { facts, list } from "./page/parts.js";
import { demandFigure } from "./sections/demand.js";

type Plan = (Capacity | { refusal: string }) & {
  label: string;
  source: Run["source"];
  scope: string | null;
  cautions: readonly string[];
  outlook?: Outlook;
};

interface Plans {
  question: Question;
  workload?: (Workload & { percentile: number }) | undefined;
  /** The workload's. */
  recording?: Recording | undefined;
  plans: readonly Plan[];
  absent: readonly Absentee[];
  warnings: readonly string[];
}

/** Each run's charts add about 600 kB to the page. */
const MOST_CHARTS = 3;

function planSection(plan: Plan, overTime: DemandOverTime | undefined): Section {
  const { label, source, scope, cautions, outlook } = plan;
  const limit = "usable" in plan && outlook ? { usable: plan.usable, outlook } : undefined;
  return {
    title: `Capacity of ${label} (${source})`,
    content: [
      overTime && demandFigure(overTime, limit),
      facts([...(outlook ? describeOutlook(outlook) : []), ...describeAnswer(plan)]),
      html`<p class="soft">${scope}</p>`,
      list(cautions),
    ],
  };
}

/** The answers of `pmon plan`, with a history's demand against each run's usable bandwidth. */
export function drawPlan({ question, workload, recording, plans, absent, warnings }: Plans): Promise<Page> {
  const [history, demand] = [workload?.history, recording?.history?.demand];
  const overTime = recording && history && demand && { ends: recording.timeline.ends, demand, history };
  const title = history?.instance ? `Capacity plan for ${history.instance}` : "Capacity plan";
  const isSimulated = plans.some(({ source }) => source === "simulated");
  const header = html`<header>
    <p class="soft">pmon-bench</p>
    <h1>${title}</h1>
    <p>${describeQuestion(question, workload)}</p>
    ${
      isSimulated &&
      html`<div class="notice">
        <p>
          <strong>A simulated run's capacity is that of pmon's model of a Xeon E5-2680,</strong> and of no real server.
        </p>
      </div>`
    }
    ${list(absent.map(({ label, reason }) => `${label} has no run. ${reason}`))}
    ${overTime && plans.length > MOST_CHARTS && html`<p class="soft">Only the first ${MOST_CHARTS} runs have a chart.</p>`}
  </header>`;
  return drawPage(title, isSimulated, header, [
    ...plans.map((plan, index) => planSection(plan, index < MOST_CHARTS ? overTime : undefined)),
    ...(history ? [{ title: "Demand", content: [facts(describeHistory(history)), list(warnings)] }] : []),
  ]);
}
