import type { Run } from "@pmon-bench/pmon-core";
import { FIT_HEADINGS, type Verdict, fitRows } from "@pmon-bench/analysis";
import { formatTable } from "./output.js";

const START = '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="pmon-bench"';

export function isJunit(text: string): boolean {
  return text.startsWith(START);
}

/** XML has no way to write most control characters, so those are replaced. */
function escape(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function testCase({
  metric,
  quantity,
  verdict,
  reason,
  cause,
  kernels,
  comparisons,
  strength,
  source,
}: Verdict): string {
  const outcome =
    verdict === "fail"
      ? `<failure type="${cause?.kind ?? ""}" message="${escape(reason)}"/>`
      : verdict === "pass"
        ? ""
        : `<skipped message="${escape(`${verdict}: ${reason}`)}"/>`;
  const fits =
    kernels.length > 0 && comparisons.length === 0 ? `\n${formatTable([FIT_HEADINGS, ...fitRows(kernels)])}` : "";
  // A CI page shows little but the class and the name, so a weaker test is a class of its own.
  const group =
    quantity === "none" ? (strength ?? "untested") : strength === "relational" ? `${quantity}.relational` : quantity;
  return `    <testcase classname="${source}.${group}" name="${escape(metric)}">${outcome}<system-out>${escape(reason + fits)}</system-out></testcase>`;
}

/** Inconclusive and unsupported verdicts are skipped tests. */
export function formatJunit(verdicts: readonly Verdict[], { source, seconds, startedAt }: Run): string {
  const count = (...outcomes: string[]): number => verdicts.filter(({ verdict }) => outcomes.includes(verdict)).length;
  const totals = `tests="${verdicts.length}" failures="${count("fail")}" errors="0" skipped="${count("inconclusive", "unsupported")}" time="${seconds}"`;
  return [
    `${START} ${totals}>`,
    `  <testsuite name="pmon validate (${source})" ${totals} timestamp="${startedAt.slice(0, 19)}">`,
    ...verdicts.map(testCase),
    "  </testsuite>",
    "</testsuites>",
    "",
  ].join("\n");
}
