import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkSearchOptions } from "@pmon-bench/engine";
import { knownPlatforms } from "@pmon-bench/engine/counting";
import { hostVocabulary, inspectHost } from "@pmon-bench/hw-driver";
import { discover } from "@pmon-bench/library";
import { planCounting } from "@pmon-bench/pmon-core";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { rootOf } from "../../../test-support/servers.js";
import { namedCandidates } from "../../engine/src/discovery/named-candidates.ts";
import { hostAsTarget } from "../src/discovered/platform-target.ts";
import { preparePlatformFile } from "../src/discovered/save-platform.ts";

/** As a checkout of Intel's files would give it. */
const PUBLISHED = {
  events: [{ name: "UNC_M_NEW_READS", pmu: "uncore_imc", terms: "event=0x77,umask=0x1", isPublished: true }],
  metrics: [],
};

const targetOf = (root, platforms, published) => ({
  host: { ...inspectHost(root, platforms), published },
  backend: "perf",
});

async function saved(target, event, file = join(folderWith(), "found.yaml")) {
  const save = await preparePlatformFile(file, "dram.read", hostAsTarget({ source: "measured", target }));
  return save({ formula: `${event} * 64`, terms: [{ event }], source: "measured", notes: [] }).file;
}

/** The events that dram.read stands for, on the host with the file and nothing else. */
async function readsWith(root, platformFile) {
  const { host } = targetOf(root, await knownPlatforms({ platformFile }));
  const { events } = planCounting({ events: [], metrics: ["dram.read"] }, hostVocabulary(host), [0, 1]);
  return { platform: host.platform, words: events.map(({ boxes: [{ pmu, config }] }) => [pmu, config]) };
}

it("the candidates are the platform's events, Intel's and the kernel's, each under one name", () => {
  const target = targetOf(rootOf(SERVERS.spr), undefined, PUBLISHED);
  const names = namedCandidates(checkSearchOptions("dram.read", {}), target).candidates.map(({ event }) => event);
  expect(names).toEqual(expect.arrayContaining(["UNC_M_NEW_READS", "UNC_M_CAS_COUNT.RD", "page-faults"]));
  expect(names).not.toContain("faults");
});

it("a formula over Intel's events is saved with their codes, so the file needs no checkout", async () => {
  const root = rootOf(SERVERS.spr);
  const { platform, words } = await readsWith(
    root,
    await saved(targetOf(root, undefined, PUBLISHED), "UNC_M_NEW_READS"),
  );
  expect(words).toEqual([["uncore_imc_0", 0x177n]]);
  expect(platform).toMatchObject({ name: "spr", peaks: { "dram.read": expect.anything() } });
});

it("an unknown processor is saved by its CPU id, and a second file for it is refused", async () => {
  const root = rootOf({ ...SERVERS.spr, cpu: ["GenuineIntel", 6, 0xf1, 0] });
  const event = "uncore_imc/event=0x77,umask=0x1/";
  const platformFile = await saved(targetOf(root), event);
  expect((await readsWith(root, platformFile)).words).toEqual([["uncore_imc_0", 0x177n]]);
  await expect(saved(targetOf(root, await knownPlatforms({ platformFile })), event)).rejects.toThrow(
    /Give --save that file/,
  );
});

it("an unknown Arm server is saved by its PMU's name, since others have its cores", async () => {
  const formats = { event: "config:0-7" };
  const files = { "proc/cpuinfo": "CPU implementer\t: 0x41\nCPU architecture: 8\nCPU part\t: 0xd4f\n" };
  const root = rootOf({ cpu: [], pmus: { mrvl_ddr_pmu: { formats } }, files });
  const platformFile = await saved(targetOf(root), "mrvl_ddr_pmu/event=0x3/");
  expect(readFileSync(platformFile, "utf8")).not.toContain("models");
  expect((await readsWith(root, platformFile)).words).toEqual([["mrvl_ddr_pmu_0", 3n]]);
});

it("an abort ends a search with the signal's reason", async () => {
  const aborter = new AbortController();
  const onProgress = ({ label }) => label.startsWith("counting") && aborter.abort();
  await expect(
    discover("dram.read", { backend: "model", events: ["iMC"], signal: aborter.signal, onProgress }),
  ).rejects.toMatchObject({
    name: "AbortError",
  });
});

it.each([[{ limit: 0 }], [{ budget: -1 }], [{ events: [""] }], [{ scan: [6] }]])(
  "the options %j are refused",
  (options) => expect(discover("dram.read", { backend: "model", ...options })).rejects.toThrow(Object.keys(options)[0]),
);
