// Runs a script in a guest. `npm run guest -- --help` lists the options.
import { Command, Option } from "commander";
import { LINUX_VERSIONS } from "./debian-kernel.js";
import { type GuestOptions, runInGuest } from "./guest.js";
import { SERVERS } from "./servers/index.js";

const command = new Command("npm run guest --")
  .argument("<script...>", "what bash runs in the guest, as root")
  .addOption(new Option("--platform <name>", "the server").choices(Object.keys(SERVERS)).default("snbep"))
  .addOption(new Option("--linux <version>", "default: the oldest that knows the server").choices(LINUX_VERSIONS))
  .option("--traffic", "make the counters follow the guest's loads and stores")
  .option("--uneven", "give socket 1 only half of the DRAM channels")
  .option("--dead-channel", "send no traffic through the second channel of socket 1")
  .option("--hide <boxes>", "hide kinds of box, such as upi,imc or, on one socket, upi:1", (list) => list.split(","))
  .option("--multipath", "put the drive in an NVMe subsystem")
  .option("--movable-node", "add a node of movable memory without CPUs")
  .option("--large", "give the server 32 CPUs and 8 NUMA nodes")
  .option("--timeout <seconds>", "end the guest after this time", Number, 600)
  .passThroughOptions()
  .parse();

const options = command.opts<GuestOptions & { timeout: number }>();
const { output, exitCode } = await runInGuest(command.args.join(" "), options.timeout, options);
process.stdout.write(output);
process.exitCode = exitCode;
