import { type Run, formatNumber, plural } from "@pmon-bench/pmon-core";
import { type PublishedComparison, type ServerFigures, compareWithPublished, formatShare } from "@pmon-bench/analysis";
import { publishedChart } from "../charts/published-chart.js";
import { type Content, html, prose } from "../page/html.js";
import { figure, table } from "../page/parts.js";

type Row = ServerFigures & { label: string; isThisServer: boolean; details: Content };

const ABSENT = "–";

function rowsOf({ source }: Run, { figures, readings, configuration, peers }: PublishedComparison): Row[] {
  const methods = [readings.reads ?? readings.triad, readings.idle].flatMap((reading) => reading?.method ?? []);
  const own = [configuration.join(", "), `From ${methods.join("; ")}`].filter(Boolean).join(". ");
  return [
    { ...figures, label: `This server (${source})`, isThisServer: true, details: `${own}.` },
    ...peers.map(({ result, differences, ...peerFigures }) => {
      const { processor, sockets, memory, tool, note, credit, url } = result;
      const dimms = memory && `${memory.channels} channels at ${memory.megatransfers} MT/s (${memory.basis})`;
      const details = html`${differences.length > 0 && html`<strong>Differs: ${differences.join(", ")}.</strong>`}
        ${[plural(sockets, "socket"), dimms].filter(Boolean).join(", ")}. ${note}
        <a href="${url}" rel="noreferrer">${credit}</a>, with ${tool}.`;
      const isRepeated =
        peers.filter((peer) => peer.result.processor === processor && peer.result.tool === tool).length > 1;
      const label = `${processor}, ${tool}${isRepeated && memory ? `, ${memory.megatransfers} MT/s` : ""}`;
      return { ...peerFigures, label, isThisServer: false, details };
    }),
  ];
}

function chartOf(rows: readonly Row[], valueOf: (row: Row) => number | null, title: string, unit: string): Content {
  const bars = rows.flatMap((row) => {
    const value = valueOf(row);
    return value === null ? [] : { label: row.label, value, isThisServer: row.isThisServer };
  });
  const hasBoth = bars.some(({ isThisServer }) => isThisServer) && bars.length > 1;
  return hasBoth && figure(publishedChart(bars, unit, unit), title);
}

export function publishedSection(run: Run): Content {
  const comparison = compareWithPublished(run);
  const { readings, text, peersText, peers, causes } = comparison;
  if (!(readings.reads ?? readings.triad ?? readings.idle)) return undefined;
  const judgement = [
    html`<p>${prose(text)}</p>`,
    causes.length > 0 &&
      html`<p>The likely causes, in order:</p>
        <ol>
          ${causes.map((cause) => html`<li>${prose(cause)}</li>`)}
        </ol>`,
  ];
  if (peers.length === 0) return [judgement, html`<p>${peersText}</p>`];

  const rows = rowsOf(run, comparison);
  const isTriad = !readings.reads && readings.triad !== undefined;
  const showsTriad = isTriad || peers.some(({ readBytesPerSecond }) => readBytesPerSecond === null);
  const giga = (rate: number | null): number | null => rate && rate / 1e9;
  const rateOf = (row: ServerFigures): number | null =>
    giga(isTriad ? row.triadBytesPerSecond : row.readBytesPerSecond);
  const cell = (value: number | null): string => (value === null ? ABSENT : formatNumber(value));
  const cells = rows.map((row) => [
    row.label,
    cell(giga(row.readBytesPerSecond)),
    ...(showsTriad ? [cell(giga(row.triadBytesPerSecond))] : []),
    row.shareOfPeak === null ? ABSENT : `${formatShare(row.shareOfPeak)}${row.isPeakInferred ? ", inferred" : ""}`,
    cell(row.idleNs),
    row.details,
  ]);
  return [
    judgement,
    peers.every((peer) => rateOf(peer) === null) && html`<p>${peersText}</p>`,
    html`<div class="pair">
      ${chartOf(rows, rateOf, `${isTriad ? "Triad" : "Read"} bandwidth of one socket`, "GB/s")}
      ${chartOf(rows, ({ idleNs }) => idleNs, "Idle latency of local memory", "ns per load")}
    </div>`,
    table(
      [
        "Server",
        "Read GB/s",
        ...(showsTriad ? ["Triad GB/s"] : []),
        "Share of peak",
        "Idle ns",
        "Configuration and source",
      ],
      cells,
      "prose",
    ),
    html`<p class="soft">
      Bandwidth is per socket, and the share is of the reads where there are any. An inferred share rests on the most
      memory that the processor takes, because the DIMMs are not known. Each tool has its own method, so a few percent
      mean nothing.
    </p>`,
  ];
}
