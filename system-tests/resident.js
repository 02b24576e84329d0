// Runs in the guest. Loading pmon takes ten seconds under emulation, so one process serves all of a script's commands.
// guest-support.js has the other end of the FIFOs.
import { readFileSync, writeFileSync } from "node:fs";
import { main } from "../packages/cli/dist/main.js";

/** Does what `pmon run` does, up to the run file. Drawing the report would take longer than measuring. */
async function measure([name, backend = "auto"]) {
  const { runExperiment } = await import("../packages/library/dist/index.js");
  writeFileSync(
    `${name}.json`,
    JSON.stringify(await runExperiment(`./${name}.yaml`, { backend, platformFile: process.env.PMON_PLATFORMS })),
  );
  return 0;
}

/**
 * Runs a command, and changes the cpuset's memory to node 1 once a large buffer is on node 0. Linux then moves the pages.
 * This happens synchronously on pmon's main thread, so the command cannot end first, however slow the emulator is.
 */
function withMovedPages([cpusetMems, ...args]) {
  const timer = setInterval(() => {
    if (!/bind:0 .*N0=\d{5}/.test(readFileSync("/proc/self/numa_maps", "utf8"))) return;
    clearInterval(timer);
    writeFileSync(cpusetMems, "1");
  }, 1000);
  return main(args).finally(() => clearInterval(timer));
}

const COMMANDS = { pmon: main, measure, "with-moved-pages": withMovedPages };

for (;;) {
  const [command, ...args] = readFileSync("/run/request", "utf8").split("\0").slice(0, -1);
  const exitCode = await COMMANDS[command](args);
  writeFileSync("/run/reply", `${exitCode}\n`);
}
