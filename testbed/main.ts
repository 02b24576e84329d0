// Usage: npm run guest -- 'SCRIPT'
import { runInGuest } from "./guest.js";

const { output, exitCode } = await runInGuest(process.argv.slice(2).join(" "));
process.stdout.write(output);
process.exitCode = exitCode;
