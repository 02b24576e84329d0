// Options that several commands take.
import { type Command, Option } from "commander";

export const JSON_HELP = "print one JSON document on stdout, and nothing else";
export const FORCE_HELP = "let the direct backend take counters that are in use";
export const DIMM_HELP =
  "the populated memory channels of all sockets (not the DIMMs) and their speed, such as 16xDDR5-4800, or a rate such as 614GB/s (default: from SMBIOS, as root)";
export const BUDGET_HELP = "shorten the samples so that the run takes about this long at most, such as 90s or 5m";
export const ALL_PAIRS_HELP = "measure every pair of NUMA nodes, where a host of more than four gets a sample";
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
export const backend = (): Option =>
  new Option(
    "--backend <name>",
    "how to reach the uncore; direct writes an E5-2600's registers itself, model simulates one, and auto is perf",
  )
    .choices(["auto", "perf", "direct", "model"])
    .default("auto");

export const platformFile = (): Option =>
  new Option("--platform-file <path>", "a YAML file that adds a platform, or a folder of them").env("PMON_PLATFORMS");

/** A path from the environment reaches every command on every host, so what cannot be used of it is left out. */
export async function dropUnusablePaths(command: Command): Promise<void> {
  for (const [key, variable] of Object.entries({ platformFile: "PMON_PLATFORMS", perfmon: "PMON_PERFMON" })) {
    if (command.getOptionValueSource(key) !== "env") continue;
    const { usablePerfmon, usablePlatformFiles } = await import("@pmon-bench/library/standing-paths");
    const given = String(command.getOptionValue(key));
    const { path, faults } = await (key === "perfmon"
      ? usablePerfmon(given, command.opts())
      : usablePlatformFiles(given));
    command.setOptionValue(key, path);
    for (const fault of faults) process.stderr.write(`Going on without this from ${variable}: ${fault}\n`);
  }
}

/** For the commands that look events and metrics up. */
export function withNames(command: Command): Command {
  return command
    .addOption(
      new Option("--perfmon <dir>", "a checkout of intel/perfmon, for all of Intel's events and metrics").env(
        "PMON_PERFMON",
      ),
    )
    .addOption(platformFile())
    .hook("preAction", dropUnusablePaths);
}

export function withBaseline(command: Command): Command {
  return command
    .option("--baseline <run>", "the run to compare the others with; a regression gives exit code 1")
    .option("--threshold <share>", "the smallest change that matters (default: 10%)")
    .option("--json", JSON_HELP);
}

/** For the commands that set live traffic against what the server can carry. */
export function withCharacterization(command: Command): Command {
  return command
    .option("--run <dir>", "a characterisation of this server, from `pmon run characterize`")
    .option(
      "--latency <ns>",
      "with --run: the longest that a load may take, for the usable bandwidth (default: no limit)",
    );
}

/** For the commands that run kernels on this host or on the model. */
export function onAnyServer(command: Command): Command {
  return withNames(command)
    .addOption(backend())
    .option("--force", FORCE_HELP)
    .option("--seed <number>", "for the model: which background traffic and page frames (default: 1)")
    .option("--noise <rate>", "for the model: each socket's background traffic per second (default: 10MB)")
    .option("--fault <name>", "for the model: a fault in its counters, from `pmon list faults`; repeatable", collect)
    .option(
      "--traffic-rules <platform>",
      "for the model: evade write-allocate and update directories as this platform does",
    )
    .option("--overwrite", "replace an earlier run in the --out folder")
    .option("--json", JSON_HELP);
}

export function withStatedServer(command: Command): Command {
  return command
    .option("--processor <name>", 'an imported server\'s model, such as "Xeon Gold 6430" or "EPYC 9224"')
    .option("--sockets <count>", "its sockets (default: inferred from MLC's latency matrix or the DIMMs' peak)")
    .option("--cores <count>", "its cores per socket, where the model's name does not tell")
    .option("--dimm-peak <rate>", DIMM_HELP);
}
