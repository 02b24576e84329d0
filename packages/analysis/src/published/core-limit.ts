// What a server's cores are sure to read, whatever its DIMMs could give.
import type { Host } from "@pmon-bench/pmon-core";
import {
  CORES_PER_DIE,
  FEWEST_DIES,
  HAS_DENSE_DIES,
  LEAST_BYTES_PER_SECOND_PER_CORE,
  type ProcessorClass,
  SMALL_XEONS,
} from "./classes.js";
import type { Server } from "./server.js";

/** In bytes per second. The two differ where the model's name leaves the number of cores or core dies open. */
export interface CoreLimit {
  least: number;
  most: number;
  cause: "few cores" | "few core dies (CCDs)";
}

/** Cores that the BIOS or Linux has switched off are a cause to name, and no excuse. */
function coresOf({ virtual }: Host, { coresPerSocket, coresOfModel }: Server): number | undefined {
  return virtual ? coresPerSocket : Math.max(coresPerSocket ?? 0, coresOfModel ?? 0) || undefined;
}

function limitOfEpyc(host: Host, server: Server, dies: NonNullable<ProcessorClass["dies"]>): CoreLimit {
  const [name, sockets] = [host.virtual ? "" : (host.processor.name ?? ""), server.sockets ?? 1];
  const cores = coresOf(host, server) ?? dies.coresByDigit[Number(/EPYC \d(\d)/i.exec(name)?.[1])];
  const caches = host.topology.caches.filter(({ level }) => level === 3).length / sockets;
  const counted =
    Math.max(caches / dies.cachesEach, (cores ?? 0) / CORES_PER_DIE) / (HAS_DENSE_DIES.test(name) ? 2 : 1);
  const known = Math.max(Math.ceil(counted), FEWEST_DIES.find(([names]) => names.test(name))?.[1] ?? 0);
  const rateOf = (count: number): number => sockets * count * dies.leastBytesPerSecond;
  // Cores alone do not tell, since some models spread few of them over many dies.
  const isSure = caches > 0 || FEWEST_DIES.some(([names]) => names.test(name)) || HAS_DENSE_DIES.test(name);
  return { least: rateOf(known || 1), most: isSure ? rateOf(known) : Infinity, cause: "few core dies (CCDs)" };
}

/** Gives nothing for a Xeon whose cores are not known and whose name is not that of a small one. */
export function coreLimitOf(host: Host, server: Server): CoreLimit | undefined {
  const { processorClass, sockets = 1 } = server;
  if (processorClass?.dies) return limitOfEpyc(host, server, processorClass.dies);
  const cores = coresOf(host, server);
  const rateOf = (count: number): number => sockets * count * LEAST_BYTES_PER_SECOND_PER_CORE;
  if (cores !== undefined) return { least: rateOf(cores), most: rateOf(cores), cause: "few cores" };
  if (!SMALL_XEONS.names.test(host.processor.name ?? "")) return undefined;
  return { least: rateOf(SMALL_XEONS.fewestCores), most: rateOf(SMALL_XEONS.mostCores), cause: "few cores" };
}
