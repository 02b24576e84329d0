import { getSystemErrorName } from "node:util";
import {
  type Cpu,
  type DmaPoint,
  type Histogram,
  HostError,
  type MemoryPlace,
  type ThreadSpan,
  type Traffic,
  type TrafficRules,
  elementAt,
  formatSize,
} from "@pmon-bench/pmon-core";
import type { NativeSpan, Transfer } from "../addon.js";
import type { DmaKernel } from "../kernels.js";
import type { Demand } from "../memory/demand.js";
import { dmaTraffic } from "../traffic/kernel-traffic.js";
import type { Homes } from "../traffic/routes.js";
import type { Workbench } from "../workbench.js";
import { type Observer, toNs, toThreadSpans } from "../workers/pool.js";

export const DMA_PATTERNS: readonly DmaPoint["pattern"][] = ["random", "sequential"];

type IoSettings = Pick<DmaPoint, "engine" | "pattern" | "blockBytes" | "queueDepth">;

export interface DmaLayout extends Demand, IoSettings {
  kernel: DmaKernel;
}

/** A file or block device that is open with O_DIRECT. The code that opened it decided whether it may be written. */
export interface DataFile {
  name: string;
  fd: number;
  bytes: number;
}

export function layOutDma(kernel: DmaKernel, cpu: Cpu, memory: MemoryPlace | undefined, io: IoSettings): DmaLayout {
  return { ...io, kernel, cpus: [cpu], memory, bytesPerThread: io.blockBytes * io.queueDepth };
}

function transferError(code: string, { kernel, blockBytes, queueDepth }: DmaLayout, { name }: DataFile): HostError {
  const smaller = "Ask for a smaller size, or give another path.";
  const explanations: Record<string, string> = {
    ENOSPC: `the disk is full. Free some space. ${smaller}`,
    EDQUOT: `the disk quota is used up. ${smaller}`,
    EFBIG: `the file would pass \`ulimit -f\` or the file system's limit. ${smaller}`,
    ENODATA: "it has become shorter. Use a file that nothing else changes.",
    EINVAL: `it does not accept O_DIRECT transfers of ${formatSize(blockBytes)}. Use a multiple of 4 KiB, or another path.`,
    EAGAIN: `the system has no room for ${queueDepth} requests. Lower the queue depth, or raise fs.aio-max-nr.`,
  };
  return new HostError(
    `Cannot ${kernel.toHost ? "read" : "write"} ${name}: ${explanations[code] ?? `the drive gave ${code}. Look in \`dmesg\`.`}`,
  );
}

/** One thread keeps a queue of O_DIRECT transfers full, which the drive serves by DMA. */
export class DmaWorkload {
  #position = 0;
  #pinning: DmaPoint["pinning"];

  private constructor(
    private readonly bench: Workbench,
    private readonly layout: DmaLayout,
    private readonly file: DataFile,
    private readonly homes: Homes,
  ) {}

  static async prepare(bench: Workbench, layout: DmaLayout, file: DataFile): Promise<DmaWorkload> {
    const { cpu, ...slice } = elementAt(bench.slices(layout), 0);
    if (!layout.kernel.toHost) await bench.pool.run("scramble", [{ cpu, request: slice }]);
    return new DmaWorkload(bench, layout, file, elementAt(bench.locate(layout), 0));
  }

  async #transfer(limits: Pick<Transfer, "durationNs" | "mostBlocks">, observer?: Observer): Promise<NativeSpan> {
    const { bench, layout, file } = this;
    const { cpu, region, offset } = elementAt(bench.slices(layout), 0);
    const { engine, blockBytes, queueDepth, pattern, kernel } = layout;
    const request: Transfer = {
      region,
      offset,
      engine,
      blockBytes,
      queueDepth,
      fd: file.fd,
      toHost: kernel.toHost,
      fileBlocks: Math.floor(file.bytes / blockBytes),
      shuffled: pattern === "random",
      position: this.#position,
      mayRegister: bench.canPin(this.homes),
      ...limits,
    };
    const span = elementAt(await bench.pool.runTogether([{ call: "transfer", cpu, request }], observer), 0);
    if (span.errno) throw transferError(getSystemErrorName(span.errno), layout, file);
    this.#position += span.work;
    if (span.registered !== undefined) this.#pinning = span.registered ? "registered" : "per-request";
    return span;
  }

  /** How the last transfer pinned the buffer. The model pins nothing. */
  get pinning(): DmaPoint["pinning"] {
    return this.#pinning;
  }

  /** Moves every block of the file once. */
  async runWhole(): Promise<void> {
    const mostBlocks = Math.floor(this.file.bytes / this.layout.blockBytes);
    await this.#transfer({ durationNs: Number.MAX_SAFE_INTEGER, mostBlocks });
  }

  /** One sample, with work in bytes, and the time of each request. It ends when the queue has drained. */
  async run(seconds: number, observer?: Observer): Promise<{ thread: ThreadSpan; requests: Histogram }> {
    const span = await this.#transfer({ durationNs: toNs(seconds), mostBlocks: Number.MAX_SAFE_INTEGER }, observer);
    return { thread: elementAt(toThreadSpans([span], this.layout.blockBytes), 0), requests: span.histogram ?? [] };
  }

  expected({ work }: ThreadSpan, drive: { socket: number | null; disks: number }, rules: TrafficRules): Traffic {
    const device = { socket: drive.socket, homes: this.homes, units: work };
    return dmaTraffic(this.layout.kernel, device, Math.max(1, drive.disks), { topology: this.bench.topology, rules });
  }

  verify(): void {
    this.bench.locate(this.layout);
  }
}
