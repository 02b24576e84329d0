import type { LineTotals } from "./line-totals.js";
import type { CountSource } from "./registers.js";
import type { TrafficEvent } from "./servers/server.js";

/** Counts that follow the lines that have taken each route. */
export function trafficCounts(events: readonly TrafficEvent[], readTotals: () => LineTotals): CountSource {
  return (socket, box) => {
    const totals = readTotals();
    return (control) => {
      const selection = box.layout.decode(control);
      let count = 0;
      for (const { kind, code, selectedBy, sees, countsPerLine } of events) {
        if (kind !== box.kind || code !== selection?.code || !selectedBy(selection.umask)) continue;
        for (const { route, lines } of totals) if (sees(route, socket)) count += lines * countsPerLine;
      }
      return Math.floor(count * box.share);
    };
  };
}
