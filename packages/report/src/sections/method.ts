import { type Run, findPlatform, formatNumber, formatSize, hostFacts, unique } from "@pmon-bench/pmon-core";
import { type Content, html } from "../page/html.js";

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

const OF_KERNELS = html`<p class="soft">
  Threads are pinned and start together, on memory that was touched beforehand. Each kernel's fastest variant is chosen
  by one trial for each class of placement and then measured afresh, and its results are checked. Bandwidth counts the
  bytes that the program reads and writes, as STREAM does, so it leaves out the write-allocate reads (RFOs) that
  ordinary stores cause. GB is 10⁹ bytes and GiB is 2³⁰.
</p>`;
const OF_RECORDINGS = html`<p class="soft">
  Another tool did the counting. Figures are computed from its raw counts, and from a metric that it printed only where
  a warning says so. GB is 10⁹ bytes.
</p>`;

const OF_BENCHMARKS = html`<p class="soft">
  Another benchmark did the measuring, and its figures stand here as it printed them. GB is 10⁹ bytes.
</p>`;

export function methodSection({ host, command, seconds, memory, toolVersion, source, steps }: Run): Content {
  const isImported = source === "imported";
  const facts = [
    ...(isImported
      ? [["Platform", findPlatform(host.platform)?.title ?? host.platform ?? "not known"]]
      : hostFacts(host).filter(([label]) => !/^(Node|Reported caches|Topology)/.test(label))),
    ["To repeat it", html`<code>${command.map(shellWord).join(" ")}</code>`],
    [
      "Run",
      `pmon-bench ${toolVersion}${isImported ? "" : `; ${formatNumber(seconds)} s; ${formatSize(memory.bufferBytes)} of buffers`}`,
    ],
  ];
  return [
    html`<dl>
      ${facts.map(
        ([label, text]) =>
          html`<dt>${label}</dt>
            <dd>${text}</dd>`,
      )}
    </dl>`,
    isImported ? unique(steps.map(({ type }) => (type === "benchmark" ? OF_BENCHMARKS : OF_RECORDINGS))) : OF_KERNELS,
  ];
}
