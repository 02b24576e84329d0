// Usage: npm run guest -- [--traffic] 'SCRIPT'
import { runInGuest } from "./guest.js";

const args = process.argv.slice(2);
const traffic = args[0] === "--traffic";
const { output, exitCode } = await runInGuest(args.slice(traffic ? 1 : 0).join(" "), undefined, { traffic });
process.stdout.write(output);
process.exitCode = exitCode;
