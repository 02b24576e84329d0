// A Xeon that neither Linux nor pmon knows. Linux's generic driver finds its boxes in the discovery table, and only numbers them.
import { xeon } from "./intel.js";
import type { Server } from "./server.js";
import { spr } from "./spr.js";

const UNASSIGNED_MODEL = 0xf1;

export const unknown: Server = { ...spr, cpu: xeon(UNASSIGNED_MODEL) };
