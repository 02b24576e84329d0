import { type WorkerCalls, addon } from "../addon.js";
import { Gate } from "./gate.js";

export interface Task {
  call: keyof WorkerCalls;
  request: unknown;
  gate?: SharedArrayBuffer;
}

/** A timed task also reports the CPU that its thread was on before and after the call. */
export interface Timed<Result> {
  result: Result;
  cpus: [before: number, after: number];
}

export default function work({ call, request, gate }: Task): unknown {
  const calls = addon();
  if (!gate) return calls[call](request as never);
  const before = calls.currentCpu();
  const barrier = new Gate(gate);
  if (!barrier.pass()) return undefined;
  // A call that throws never finishes. Its error reaches the pool, which then dismisses the others.
  const result = calls[call](request as never);
  const after = calls.currentCpu();
  barrier.finish();
  return { result, cpus: [before, after] } satisfies Timed<unknown>;
}
