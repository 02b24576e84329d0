import { View, parse } from "vega";
import { type TopLevelSpec, compile } from "vega-lite";

/** Draws a chart as SVG, so that the page needs neither a script nor a network to show it. */
export async function drawChart(spec: TopLevelSpec): Promise<string> {
  const view = new View(parse(compile(spec).spec), { renderer: "none" });
  try {
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}
