import { type WorkerCalls, addon } from "../addon.js";
import { Gate } from "./gate.js";

export interface Task {
  call: keyof WorkerCalls;
  request: unknown;
  gate?: SharedArrayBuffer;
}

export default function work({ call, request, gate }: Task): unknown {
  const calls = addon();
  return gate && !new Gate(gate).pass() ? undefined : calls[call](request as never);
}
