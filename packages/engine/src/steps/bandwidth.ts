import { plural } from "@pmon-bench/pmon-core";
import { chooseCpus, findStreamKernel, onNode } from "@pmon-bench/workloads";
import { z } from "zod";
import { planPoint } from "../measuring/measurement.js";
import { threadCounts } from "../measuring/sizing.js";
import { planStream } from "../measuring/stream.js";
import { PLACE, STREAMING, STREAM_KERNEL_NAMES, listOf, streamKernel, threads } from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const bandwidthSchema = z.strictObject({
  measure: z.literal("bandwidth"),
  kernels: listOf(streamKernel, STREAM_KERNEL_NAMES),
  threads: listOf(threads, [1, "cores"]).describe("Numbers, or cores, all or sweep"),
  ...STREAMING,
  ...PLACE,
});

export const BANDWIDTH_STEP = defineStep(bandwidthSchema, "bandwidth", (settings, machine) => {
  const topology = onNode(machine.topology, settings.cpuNode);
  const measurements = settings.kernels.flatMap((kernel) =>
    threadCounts(settings.threads, topology).map((count) =>
      planPoint({ label: `${kernel} on ${plural(count, "thread")}` }, () =>
        planStream(
          findStreamKernel(kernel),
          { cpus: chooseCpus(topology, count), memory: settings.memNode },
          settings,
          machine,
        ),
      ),
    ),
  );
  return stepPlan({ measurements, gather: (points) => ({ points }) });
});
