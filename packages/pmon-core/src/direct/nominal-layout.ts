import type { Catalogue } from "../uncore/catalogue.js";
import { boxName } from "../uncore/perf-notation.js";
import type { Box, Location, UncoreLayout } from "./registers.js";

/** A two-socket server with every box, for looking at what would be written when none is at hand. */
export function nominalLayout(catalogue: Catalogue): UncoreLayout {
  const sockets = [0, 1];
  const boxes = sockets.flatMap((socket) =>
    catalogue.boxes.flatMap((type) =>
      Array.from({ length: type.mostPerSocket }, (_, index): Box => {
        const name = boxName(type, index);
        const location: Location =
          type.access.kind === "msr" ? { kind: "msr", cpu: socket } : { kind: "pci", device: `${socket}:${name}` };
        return { type, name, index, socket, location, filterLocation: location };
      }),
    ),
  );
  return {
    boxes,
    nodeIds: new Map(sockets.map((socket) => [socket, socket])),
    cores: sockets.map((socket) => ({ cpu: socket, socket })),
  };
}
