// Runs in the guest. Loading pmon takes ten seconds under emulation, so one process serves all of a script's commands.
// guest-support.js has the other end of the FIFOs.
import { readFileSync, writeFileSync } from "node:fs";
import { main } from "../packages/cli/dist/main.js";

/** Does what `pmon run` does, up to the run file. Drawing the report would take longer than measuring. */
async function measure([name, backend = "auto"]) {
  const { runExperiment } = await import("../packages/library/dist/index.js");
  writeFileSync(`${name}.json`, JSON.stringify(await runExperiment(`./${name}.yaml`, { backend })));
  return 0;
}

// Each call of `main` adds listeners.
for (const emitter of [process, process.stdout]) emitter.setMaxListeners(0);

for (;;) {
  const [command, ...args] = readFileSync("/run/request", "utf8").split("\0").slice(0, -1);
  const exitCode = await (command === "measure" ? measure(args) : main(args));
  writeFileSync("/run/reply", `${exitCode}\n`);
}
