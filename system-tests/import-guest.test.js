import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { pmonJson } from "../test-support/pmon.js";
import { emulatedRate } from "../testbed/config-space.ts";
import { GUEST_READY, guestRunning } from "./guest-support.js";
import { near } from "./perf-output.js";

const FORMS = {
  plain: "",
  csv: "-x,",
  "csv-intervals": "-x, -I 1000 --per-socket",
  "semicolons-intervals": "-x';' -I 1000 -A",
  intervals: "-I 1000 --per-die",
  nodes: "--per-node",
  unmerged: "--no-merge",
  json: "-j --per-socket",
  "json-intervals": "-j -I 1000",
  repeated: "-r 2",
};
const LOCALES = ["C", "de_DE.UTF-8"];
const record = (file, flags) =>
  `perf stat -a ${flags} -o ${file} -e uncore_imc/cas_count_read/,uncore_imc/event=4,umask=0xc/,duration_time sleep 7`;
const SCRIPT = `
mkdir /run/locales && localedef -i de_DE -f UTF-8 /run/locales/de_DE.UTF-8
export LOCPATH=/run/locales
for locale in ${LOCALES.join(" ")}; do
  export LC_ALL=$locale
  ${Object.entries(FORMS)
    .map(([name, flags]) => record(`${name}.$locale`, flags))
    .join("\n")}
  for run in 1 2; do ${record("appended.$locale", "--append")}; done
done
`;

describe.skipIf(!GUEST_READY)("what the real perf writes in the emulated server", () => {
  const { files } = guestRunning(SCRIPT);
  const bytesPerSecond = (code) =>
    64 *
    [0, 1]
      .flatMap((socket) => [0, 1, 2, 3].map((channel) => emulatedRate(code, socket, channel)))
      .reduce((a, b) => a + b);

  it("has decimal commas in German", () => expect(files["plain.de_DE.UTF-8"]).toMatch(/\d,\d\d MiB/));

  it.each([...Object.keys(FORMS), "appended"].flatMap((name) => LOCALES.map((locale) => `${name}.${locale}`)))(
    "%s imports at the devices' own rates",
    (name) => {
      const folder = folderWith({ [name]: files[name] });
      const { values, seconds } = pmonJson("import", join(folder, name), "--platform", "snbep", "--out", folder);
      const rateOf = (quantity) =>
        values.filter((value) => value.name === quantity).reduce((sum, { value }) => sum + value, 0) / seconds;
      expect([rateOf("dram.read"), rateOf("dram.write")], files[name]).toEqual(
        near([0x0304, 0x0c04].map(bytesPerSecond), 0.1),
      );
    },
  );
});
