import { statSync } from "node:fs";
import type { Control } from "@pmon-bench/engine";
import { InputError, type Recording, type Run, formatSize } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { type OpenText, importHistory, isPrometheusJson, openText } from "@pmon-bench/recordings";
import { type RunSource, loadRun, runFileAt } from "./load-runs.js";
import { LARGEST_OUTPUT_BYTES } from "./output-folder.js";

type Options = Control & { instance?: string | undefined };

/** A pipe cannot be opened a second time. */
function runInPipe({ path, chunks }: OpenText): Run {
  let whole = "";
  for (const { text } of chunks) {
    whole += text;
    if (whole.length > LARGEST_OUTPUT_BYTES)
      throw new InputError(
        `${path} is larger than ${formatSize(LARGEST_OUTPUT_BYTES)}. Check that it is the right file.`,
      );
  }
  return parseRun(whole, path);
}

async function runAt(path: string, { instance, onProgress, signal }: Options): Promise<Pick<Run, "steps">> {
  const text = openText(path === "-" ? path : runFileAt(path), "pmon plan RUN --workload");
  if (isPrometheusJson(text.head)) return importHistory(text, { instance, onProgress, signal });
  if (!text.head.trimStart().startsWith("{")) {
    text.close();
    throw new InputError(
      `${text.path} is neither a run file nor the JSON of a Prometheus query. If it should be a history, check what the query answered. Another tool's output goes through \`pmon import\` first.`,
    );
  }
  if (path === "-" || !statSync(text.path).isFile()) return runInPipe(text);
  text.close();
  return loadRun(path);
}

/** Takes the recording in a run, or imports the JSON of a Prometheus range query. */
export async function loadWorkload(source: RunSource, options: Options): Promise<Recording> {
  const [name, run] = typeof source === "string" ? [source, await runAt(source, options)] : ["The workload", source];
  const recording = run.steps.find((step) => step.type === "recording");
  if (!recording)
    throw new InputError(
      `${name} holds no recording. Make one with \`pmon import\`, or with \`pmon stat -I 1000 --out DIR\`.`,
    );
  const { instance } = options;
  if (instance !== undefined && instance !== recording.history?.instance)
    throw new InputError(
      `${name} is not a history of the server ${JSON.stringify(instance)}. Leave out --instance, or give the JSON that has that server.`,
    );
  return recording;
}
