import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { pmonInProcess } from "../../../test-support/pmon.js";

const PERF_STAT = ` Performance counter stats for 'system wide':
  1,000,000  UNC_M_CAS_COUNT.RD
    500,000  UNC_M_CAS_COUNT.WR
  2.000000000 seconds time elapsed
`;

async function runImport(...args) {
  const cwd = folderWith({ "<b>.txt": PERF_STAT });
  return { ...(await pmonInProcess(["import", "<b>.txt", "--out", "out", ...args], { cwd })), cwd };
}

it("judges declared bytes, exits with 1 if one fails, and keeps the file's name as text", async () => {
  const amounts = ["64MB", "32MB/s", "128MB"].flatMap((amount) => ["--expect", `dram.read=${amount}`]);
  const { status, stdout, cwd } = await runImport("--json", ...amounts, "--mix", "4:4");
  expect(JSON.parse(stdout)).toMatchObject({
    seconds: 2,
    verdicts: [{ verdict: "pass" }, { verdict: "pass" }, { verdict: "fail", slope: 0.5 }, { verdict: "fail" }],
  });
  expect(status).toBe(1);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).not.toContain("<b>.txt");
});

it("exits with 0 for the right mix, and saves a run that can be reported again", async () => {
  const { status, stdout, cwd } = await runImport("--json", "--mix", "2:1");
  expect(JSON.parse(stdout).verdicts).toMatchObject([
    { verdict: "pass", source: "imported", reason: expect.stringContaining("one point") },
  ]);
  expect([status, (await pmonInProcess(["report", "out"], { cwd })).status]).toEqual([0, 0]);
});

it("exits with 2 if --from leaves no counts", async () =>
  expect(await runImport("--from", "50")).toMatchObject({ status: 2, stderr: expect.stringMatching(/ends at 2 s/) }));
