import { type Run, formatNumber, formatRate, unique } from "@pmon-bench/pmon-core";
import { channelTrafficOf } from "@pmon-bench/analysis";
import { barChart } from "../charts/series-charts.js";
import { type Content, html } from "../page/html.js";
import { figure, folded, table } from "../page/parts.js";

export function channelsSection(run: Run): Content {
  const traffic = channelTrafficOf(run);
  if (!traffic) return undefined;
  const { during, channels } = traffic;
  const rates = channels.map(({ bytesPerSecond }) => bytesPerSecond);
  const marks = channels.map(({ socket, box, bytesPerSecond }) => {
    const [series, y] = [socket === null ? "all sockets" : `socket ${socket}`, bytesPerSecond / 1e9];
    return {
      series,
      x: /\d+$/.exec(box)?.[0] ?? box,
      y,
      low: y,
      high: y,
      description: `${box}, ${series}: ${formatRate(bytesPerSecond)}`,
    };
  });
  return [
    html`<p>Each channel moved ${unique([Math.min(...rates), Math.max(...rates)].map(formatRate)).join(" to ")}.</p>`,
    figure(barChart(marks, { x: "Channel", y: "Counted (GB/s)" }), `The mean of ${during}.`),
    folded(
      "Figures",
      table(
        ["Socket", "Channel", "GB/s"],
        channels.map(({ socket, box, bytesPerSecond }) => [socket ?? "–", box, formatNumber(bytesPerSecond / 1e9)]),
      ),
    ),
  ];
}
