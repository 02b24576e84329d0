import type { Discovery, FoundFormula } from "@pmon-bench/library";
import { plural } from "@pmon-bench/pmon-core";
import { SIMULATED_NOTE } from "./verdict-summary.js";

function describeFormula({ verdict, formula, reason, distinction, notes }: FoundFormula): string {
  const lines = [reason, distinction, ...notes].filter((line) => line !== null);
  return `${verdict}: ${formula}\n${lines.join("\n").replace(/^/gm, "    ")}`;
}

function describeOutcome({ quantity, source, formulas, search: { counted, uncountable } }: Discovery): string {
  const passed = formulas.filter(({ verdict }) => verdict === "pass").length;
  const found = passed === 0 ? "No formula passes" : `${plural(passed, "formula")} ${passed === 1 ? "passes" : "pass"}`;
  const others = uncountable > 0 ? ` Another ${uncountable} could not be counted.` : "";
  return `${found} for ${quantity}, from ${plural(counted, "event")} (${source}).${others}`;
}

export function describeDiscovery(discovery: Discovery): string {
  const { quantity, source, formulas, rejected, saved } = discovery;
  const list = (heading: string | false, listed: readonly FoundFormula[]): string | false =>
    listed.length > 0 && [heading, ...listed.map(describeFormula)].filter(Boolean).join("\n");
  return [
    source === "simulated" && SIMULATED_NOTE,
    list(formulas[0]?.verdict !== "pass" && "These came nearest:", formulas),
    list("These fitted the search and did not pass the validation:", rejected),
    describeOutcome(discovery),
    saved &&
      `Saved the first as ${saved.metric} in ${saved.file}. With --platform-file, or that path in PMON_PLATFORMS, ${quantity} stands for it.`,
  ]
    .filter(Boolean)
    .join("\n\n");
}
