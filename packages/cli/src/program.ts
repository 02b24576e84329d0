import { Command, Option } from "commander";
import type { BenchFlags } from "./commands/bench.js";
import type { DiscoverFlags } from "./commands/discover.js";
import type { DoctorOptions } from "./commands/doctor.js";
import type { EncodeOptions } from "./commands/encode.js";
import type { FleetFlags } from "./commands/fleet.js";
import type { ImportFlags } from "./commands/import.js";
import type { ListOptions } from "./commands/list.js";
import type { PlanFlags } from "./commands/plan.js";
import type { ReportFlags } from "./commands/report.js";
import type { RunFlags } from "./commands/run.js";
import type { ServeFlags } from "./commands/serve.js";
import type { StatFlags } from "./commands/stat.js";
import type { ValidateFlags } from "./commands/validate.js";
import {
  ALL_PAIRS_HELP,
  BUDGET_HELP,
  DIMM_HELP,
  FORCE_HELP,
  JSON_HELP,
  backend,
  collect,
  dropUnusablePaths,
  onAnyServer,
  platformFile,
  withBaseline,
  withCharacterization,
  withStatedServer,
  withNames,
} from "./shared-options.js";
import { VERSION } from "@pmon-bench/engine/version";

const METRIC_HELP = "a metric, a quantity such as dram.read, or a formula; repeatable";
const ROOT_HELP = "a file from `pmon doctor --capture`, or a folder that holds its sys/ and proc/";

/** Each command loads its own code only when it runs, which keeps start-up short. */
export function buildProgram(setExitCode: (code: number) => void): Command {
  const program = new Command("pmon")
    .description(
      "Measure a server's memory system with kernels whose traffic is known, and check its counters against them.",
    )
    .version(VERSION)
    .enablePositionalOptions()
    .showHelpAfterError("Add --help to see the choices.")
    .addHelpText(
      "after",
      "\nExit codes: 0 done, 1 a formula or a comparison failed, 2 bad input, 3 this host cannot do it, 70 a bug in pmon.",
    )
    .exitOverride();

  onAnyServer(program.command("run"))
    .description("run experiments, and write run.json and report.html")
    .argument("[experiments...]", "built-in names or YAML files", ["quick"])
    .option("--out <dir>", "the folder to write (default: a new one under pmon-results)")
    .option("--budget <time>", BUDGET_HELP)
    .option("--all-pairs", ALL_PAIRS_HELP)
    .option("--dry-run", "print each step's estimated time, and measure nothing")
    .option("--root <dir>", `with --dry-run, plan for another host: ${ROOT_HELP}`)
    .addOption(
      new Option("--resume", "measure what an interrupted run left (default: the newest under pmon-results)").conflicts(
        "overwrite",
      ),
    )
    .option("--dimm-peak <rate>", DIMM_HELP)
    .option("--also-model", "without uncore counters, also validate the model's, in a second report")
    .action(async (names: string[], options: RunFlags) =>
      setExitCode(await (await import("./commands/run.js")).run(names, options)),
    );

  onAnyServer(program.command("validate"))
    .description("prove or refute formulas against known traffic")
    .argument("[metrics...]", "metrics, quantities or YAML files of formulas (default: all that this host offers)")
    .option("--formula <expression>", "a formula of your own; repeatable", collect)
    .option("--measures <quantity>", "what --formula claims to measure, such as dram.read")
    .option("--like <metric>", "in place of --measures: a built-in metric whose test --formula takes")
    .option("--destination <socket>", "for link traffic: the socket whose incoming data --formula covers")
    .option("--misses <kind>", "for a latency: all (the default), local or remote")
    .option("--unit <unit>", "what --formula gives, such as MiB, GB/s or percent (default: the quantity's own unit)")
    .option("--file <file>", "a YAML file of formulas; repeatable", collect)
    .option("--strength <weakest>", "with no metrics named: exact, relational or bounds (the default, which is all)")
    .option("--runs <files...>", "judge the formulas on recorded counts: CSV, or likwid-bench under likwid-perfctr")
    .option("--platform <name>", "where --runs were recorded (default: the processor that they name, or any)")
    .option(
      "--tolerance <share>",
      "such as 3% (default: 2% for DRAM and UPI, QPI or xGMI bytes, 5% for DMA and latency, 1% for the OS)",
    )
    .option("--budget <time>", "for more samples while a verdict is inconclusive (default: 10s)")
    .option("--seconds <seconds>", "the longest sample, unless a stream takes longer to move 1 GB (default: 0.2)")
    .option("--size <size>", "the kernels' working set (default: six times the caches, and at least 384 MiB)")
    .option("--path <path>", "for DMA: a folder for a scratch file, or a file or block device to read")
    .option("--explain", "show every fit and each term of the expected traffic (the default for one verdict)")
    .option("--strict", "exit with 3 if a named metric, or else a basic quantity, is inconclusive or unsupported")
    .option("--junit <file>", "also write the verdicts as JUnit XML")
    .option("--out <dir>", "also write run.json and report.html there")
    .action(async (names: string[], options: ValidateFlags) =>
      setExitCode(await (await import("./commands/validate.js")).validate(names, options)),
    );

  program
    .command("bench")
    .description("measure one kernel's bandwidth or latency")
    .argument("<kernel>", "see `pmon list kernels`")
    .option("--size <size>", "the total of all arrays, such as 2GB or 32KiB (default: well beyond the caches)")
    .option("--threads <count>", "a number, cores (no SMT siblings) or all (default: 1)")
    .option(
      "--oversubscribe",
      "let --threads exceed the CPUs, on which the threads then take turns; this measures pmon's own overhead",
    )
    .option("--seconds <seconds>", "time to measure for; choosing a variant takes twice as long, up to 2 s", "1")
    .option("--cpu-node <node>", "use only this NUMA node's CPUs")
    .option("--mem-node <node>", "bind the memory to this NUMA node, or interleaved (default: each thread's own)")
    .option("--variant <name>", "a variant such as avx2-x2, or an instruction set (default: the fastest by trial)")
    .option("--mode <order>", "for chase: tlb-friendly (the default) or random")
    .option("--seed <number>", "for chase: the seed of its random order (default: 1)")
    .option("--chains <count>", "for chase: independent pointer chains at once (default: 1)")
    .option("--cpus <a,b>", "for pingpong: the two CPUs (default: the first two cores)")
    .option(
      "--path <path>",
      "for DMA: a folder for a scratch file, or a file or block device to read (default: ., or else /var/tmp)",
    )
    .option("--block-size <size>", "for DMA (default: 1MiB)")
    .option("--queue-depth <count>", "for DMA: requests in flight (default: 16)")
    .option("--pattern <order>", "for DMA: random (the default) or sequential")
    .option("--engine <name>", "for DMA: io_uring or aio (default: io_uring, unless it is barred)")
    .option("--no-huge-pages", "use small pages")
    .option("--json", JSON_HELP)
    .action(async (kernel: string, options: BenchFlags) =>
      (await import("./commands/bench.js")).bench(kernel, options),
    );

  onAnyServer(program.command("discover"))
    .description("find the formulas that measure a quantity, among many events")
    .argument("<quantity>", "a total, such as dram.read, link.data or page.faults")
    .option(
      "--events <pattern>",
      "try only events whose names contain this; * stands for anything; repeatable",
      collect,
    )
    .option("--exclude <pattern>", "leave out events whose names contain this; repeatable", collect)
    .option("--scan <pmu>", "also sweep this PMU's event codes and unit masks, through perf_event; repeatable", collect)
    .option("--runs <files...>", "search recorded counts: CSV, or likwid-bench under likwid-perfctr")
    .option("--platform <name>", "where --runs were recorded (default: the processor that they name, or any)")
    .option("--budget <time>", "for counting the candidates (default: 60s, or 10m with --scan)")
    .option("--limit <count>", "the most formulas of each size to validate (default: 12)")
    .option("--tolerance <share>", "such as 3% (default: that of `pmon validate`)")
    .option("--seconds <seconds>", "a validation's longest sample; the search's are shorter (default: 0.2)")
    .option("--size <size>", "the kernels' working set (default: six times the caches, and at least 384 MiB)")
    .option("--path <path>", "for DMA: a folder for a scratch file, or a file or block device to read")
    .option(
      "--save <file>",
      "add the best formula to this platform file, for --platform-file; --overwrite replaces one",
    )
    .option("--out <dir>", "also write the validations' run.json and report.html there")
    .action(async (quantity: string, options: DiscoverFlags) =>
      setExitCode(await (await import("./commands/discover.js")).discover(quantity, options)),
    );

  withCharacterization(withNames(program.command("stat")))
    .description("count events while a command runs")
    .argument("[command...]", "the command and its arguments, after --")
    .option("-e, --event <event>", "an event, or several with commas; repeatable", collect)
    .option("-m, --metric <metric>", METRIC_HELP, collect)
    .option("-I, --interval <ms>", "also print the counts of each interval, or on a terminal draw them as bars")
    .option("--no-live", "with -I on a terminal: print lines, as into a pipe")
    .option("-a, --all-cpus", "count core and software events for the whole system, not only the command")
    .option("--per-box", "one row for each box, such as each iMC channel, not the socket's sum")
    .addOption(new Option("--per-socket", "one row for each socket (the default)").conflicts("perBox"))
    .addOption(backend())
    .option("--force", FORCE_HELP)
    .option("--dry-run", "print the passes and register writes, and count nothing")
    .option("--platform <name>", "with --dry-run: plan for this platform, not for this host")
    .option("--out <dir>", "also write run.json and report.html there, with a timeline if -I is given")
    .option("--overwrite", "replace an earlier run in the --out folder")
    .addOption(new Option("--csv", "print CSV on stdout").conflicts("json"))
    .option("--json", JSON_HELP)
    .passThroughOptions()
    .action(async (command: string[], options: StatFlags) =>
      setExitCode(await (await import("./commands/stat.js")).stat(command, options)),
    );

  withCharacterization(withNames(program.command("serve")))
    .description("count the whole system, and serve the counts to Prometheus at /metrics")
    .option("--listen <host:port>", "such as 10.0.0.5:9327, or :9327 for every interface (default: 127.0.0.1:9327)")
    .option("-m, --metric <metric>", `${METRIC_HELP} (default: every quantity that this host offers)`, collect)
    .option("--read-share <share>", "with --run: reads among all DRAM traffic, such as 70% (default: as counted)")
    .addOption(backend())
    .option("--force", FORCE_HELP)
    .option("--json", "print the address and the metrics' names as one JSON document on stdout, once it listens")
    .action(async (options: ServeFlags) => (await import("./commands/serve.js")).serve(options));

  withStatedServer(program.command("import"))
    .description(
      "turn the output of MLC, STREAM, perf, pcm-memory or LIKWID, a Prometheus history, or CSV of counters, into a run and a report",
    )
    .argument("<file>", "the tool's output, or - for standard input")
    .option("--platform <name>", "the recorded server's, for raw event codes and its peak rates")
    .addOption(platformFile())
    .hook("preAction", dropUnusablePaths)
    .option("--instance <name>", "the server to take from a Prometheus history of several")
    .option("--from <seconds>", "leave out the intervals before this time; for a history, a date or Unix time")
    .option("--to <seconds>", "leave out the intervals after this time")
    .option("--seconds <seconds>", "how long a run or interval took, where the recording does not say")
    .option("--counts <kind>", "for CSV of counters: running or deltas (default: told from the counts)")
    .option("--expect <traffic>", "such as dram.read=375GB or dram.total=190..200GB/s; repeatable", collect)
    .option("--mix <reads:writes>", "the mix that DRAM should have seen, such as 6:4")
    .option("--tolerance <share>", "such as 3% (default: 7% for DRAM reads and mixes, and else 5%)")
    .option("--out <dir>", "the folder to write (default: a new one under pmon-results)")
    .option("--overwrite", "replace an earlier run in the --out folder")
    .option("--json", JSON_HELP)
    .action(async (file: string, options: ImportFlags) =>
      setExitCode(await (await import("./commands/import.js")).importRecording(file, options)),
    );

  program
    .command("doctor")
    .description("say what this host can count, why not, and how to fix it")
    .option("--root <dir>", `describe another host: ${ROOT_HELP}`)
    .option(
      "--capture <file>",
      "also save the /sys and /proc files that pmon reads, without identifiers; .gz compresses",
    )
    .option("--overwrite", "replace an earlier capture")
    .addOption(platformFile())
    .hook("preAction", dropUnusablePaths)
    .option("--json", JSON_HELP)
    .action(async (options: DoctorOptions) => (await import("./commands/doctor.js")).doctor(options));

  withNames(program.command("list"))
    .description("list what pmon knows")
    .argument("<kind>", "events, metrics, kernels, platforms, experiments or faults")
    .argument("[pattern]", "words to look for; * stands for anything")
    .option("--platform <name>", "a platform's events or metrics, not this host's")
    .option("--json", JSON_HELP)
    .action(async (kind: string, pattern: string | undefined, options: ListOptions) =>
      (await import("./commands/list.js")).list(kind, pattern, options),
    );

  withNames(program.command("encode"))
    .description("show an event's register fields and its equivalent for perf")
    .argument("<event>", "such as 'TOR_INSERTS.OPCODE with:opc=DRd'")
    .option("--platform <name>", "encode for this platform, not for this host")
    .option("--socket <number>", "the socket that my_node means", "0")
    .option("--json", JSON_HELP)
    .action(async (event: string, options: EncodeOptions) =>
      (await import("./commands/encode.js")).encode(event, options),
    );

  withStatedServer(withBaseline(program.command("report")))
    .description("draw a saved run again, or compare several")
    .argument("<runs...>", "run.json files, their folders, or a folder of those")
    .option("--out <file>", "the page to write (default: report.html in the folder, or else comparison.html)")
    .option("--export <dir>", "also write each chart as Vega-Lite, SVG and CSV, and a summary in Markdown")
    .option("--overwrite", "replace an earlier export")
    .action(async (runs: string[], options: ReportFlags) =>
      setExitCode(await (await import("./commands/report.js")).report(runs, options)),
    );

  program
    .command("plan")
    .description("work out capacity from a run's loaded-latency curves")
    .argument("<runs...>", "run.json files, their folders, or a folder of those")
    .option("--latency <ns>", "the longest that a load may take (default: no limit)")
    .option("--read-share <share>", "reads among all DRAM traffic, such as 70% (default: the workload's, or 100%)")
    .addOption(new Option("--demand <rate>", "one instance's DRAM traffic, such as 12GB/s").conflicts("workload"))
    .option(
      "--workload <run>",
      "take that from a recording, made by `pmon import` or `pmon stat --out`, or from the JSON of a Prometheus range query",
    )
    .option("--instance <name>", "the server to take from a Prometheus history of several")
    .option("--percentile <percent>", "of the recording's time (default: 95)")
    .addOption(new Option("--instances <count>", "how many instances the servers must hold").conflicts("total"))
    .option("--total <rate>", "or how much traffic in all")
    .option("--growth <share>", "of one instance in a year, such as 30%")
    .option("--out <file>", "also write a page with the answers, and a history's demand against the usable bandwidth")
    .option("--json", JSON_HELP)
    .action(async (runs: string[], options: PlanFlags) =>
      setExitCode(await (await import("./commands/plan.js")).plan(runs, options)),
    );

  withBaseline(program.command("fleet"))
    .description("run experiments on Slurm's nodes, and report on all of them")
    .argument("[experiments...]", "built-in names or YAML files", ["quick"])
    .option("--nodes <list>", "such as 'n[01-64]'")
    .option("--partition <name>", "all of its nodes, unless --nodes chooses some")
    .option("--out <dir>", "a folder that the nodes share; nodes that have a result there are left alone", "pmon-fleet")
    .option(
      "--time <time>",
      "each job's limit, such as 90s, 45m or 2h, or as sbatch takes it: 45:00, 2:00:00, 1-12 or unlimited",
      "30m",
    )
    .option("--pmon <program>", "how the nodes call pmon (default: this very program, by its path)")
    .option("--sbatch <option>", "one more option for sbatch, such as --sbatch=--account=ops; repeatable", collect)
    .option("--dry-run", "say what each node would do and whether Slurm would take its job, and submit nothing")
    .option("--root <dir>", `with --dry-run, also estimate the time on one of the nodes: ${ROOT_HELP}`)
    .option("--budget <time>", BUDGET_HELP)
    .option("--all-pairs", ALL_PAIRS_HELP)
    .option("--dimm-peak <rate>", DIMM_HELP)
    .addOption(backend())
    .option("--force", FORCE_HELP)
    .option("--perfmon <dir>", "a checkout of intel/perfmon that the nodes share")
    .option("--platform-file <path>", "a YAML file that adds a platform, or a folder of them, that the nodes share")
    .action(async (names: string[], options: FleetFlags) =>
      setExitCode(await (await import("./commands/fleet.js")).fleet(names, options)),
    );

  return program;
}
