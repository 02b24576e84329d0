import { View, parse } from "vega";
import { type TopLevelSpec, compile } from "vega-lite";

/** Vega numbers clip paths and gradients through the whole process, so the same chart would differ each time it is drawn. */
function renumberIds(svg: string, prefix: string): string {
  const ids = new Map<string, string>();
  return svg.replace(/(?<= id="|="url\(#)(?:clip|gradient_)\d+/g, (id) => {
    if (!ids.has(id)) ids.set(id, `${prefix}-${ids.size + 1}`);
    return ids.get(id) ?? id;
  });
}

/** Draws a chart as SVG, so that the page needs neither a script nor a network to show it. `idPrefix` must be unique in the page. */
export async function drawChart(spec: TopLevelSpec, idPrefix: string): Promise<string> {
  const view = new View(parse(compile(spec).spec), { renderer: "none" });
  try {
    return renumberIds(await view.toSVG(), idPrefix);
  } finally {
    view.finalize();
  }
}
