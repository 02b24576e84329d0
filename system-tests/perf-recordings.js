// Has the real perf write its output formats in the guest, and imports them.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { PROJECT, folderWith } from "../test-support/files.js";
import { pmonJson } from "../test-support/pmon.js";
import { DRAM_RATES } from "./guest-support.js";
import { near } from "./perf-output.js";

const GERMAN = "de_DE.UTF-8";
const LOCALES = ["C", GERMAN];
const EVENTS = "uncore_imc/cas_count_read/,uncore_imc/event=4,umask=0xc/,duration_time";

/** Compiles the German locale before a suite's guest starts. */
export function germanLocale() {
  beforeAll(() => {
    const folder = join(PROJECT, ".cache", "locales");
    mkdirSync(folder, { recursive: true });
    execFileSync("localedef", ["-i", "de_DE", "-f", "UTF-8", join(folder, GERMAN)]);
  });
}

/** A line of script that writes NAME.LOCALE. One perf runs the other, since an iMC has counters for both. */
export function record(name, flags) {
  const perfs = LOCALES.map((locale) => `env LC_ALL=${locale} perf stat -a ${flags} -o ${name}.${locale} -e ${EVENTS}`);
  return `LOCPATH="$PROJECT/.cache/locales" ${perfs.join(" ")} sleep 7`;
}

export function itImports(names, files) {
  it.each(names.flatMap((name) => LOCALES.map((locale) => `${name}.${locale}`)))(
    "perf's %s imports at the devices' rates",
    (name) => {
      const folder = folderWith({ [name]: files[name] });
      const { values, seconds } = pmonJson("import", join(folder, name), "--platform", "snbep", "--out", folder);
      const rateOf = (quantity) =>
        values.filter((value) => value.name === quantity).reduce((sum, { value }) => sum + value, 0) / seconds;
      const [read0, read1, written0, written1] = DRAM_RATES;
      expect([rateOf("dram.read"), rateOf("dram.write")], files[name]).toEqual(
        near([read0 + read1, written0 + written1], 0.1),
      );
    },
  );
}
