// A sysfs tree and a kernel for one of the servers in the tables.
import { constants } from "node:os";
import { vi, onTestFinished } from "vitest";
import { folderWith } from "./files.js";
import { pmuFiles, twoSocketFiles } from "./hosts.js";
import { CORE_COUNTS, SERVERS } from "./server-tables.js";

const socketOf = (cpu) => (cpu % 4) >> 1;
const KINDS =
  "ns read write remoteAsked remoteServed sent received toHost fromHost localMisses remoteMisses localWaitNs remoteWaitNs";

/** A server of the tables with changes to its PMUs, of which null removes one. */
export function altered(name, changes, rest = {}) {
  const { cpu, pmus } = SERVERS[name];
  const kept = Object.keys({ ...pmus, ...changes }).filter((family) => changes[family] !== null);
  return {
    cpu,
    pmus: Object.fromEntries(kept.map((family) => [family, { ...pmus[family], ...changes[family] }])),
    ...rest,
  };
}

const linux = (release) => ({ files: { "proc/sys/kernel/osrelease": `${release}\n` } });
/** All that Linux's generic discovery driver offers, and the fields of the data fabric before Zen 4. */
const GENERIC = {
  event: "config:0-7",
  umask: "config:8-15",
  edge: "config:18",
  inv: "config:23",
  thresh: "config:24-31",
};
const OLD_FABRIC = { event: "config:0-7,32-35,59-60", umask: "config:8-15" };
const DISCOVERY_TYPES = { cha: 0, iio: 1, imc: 6, upi: 8, b2cmi: 16 };

/** Servers on which some metrics cannot be counted. */
export const UNTIDY = {
  "hidden iMC": altered("skx", { uncore_imc: null, uncore_imc_free_running: null }, linux("6.12.1")),
  "hidden UPI": altered("skx", { uncore_upi: null }, linux("6.12.1")),
  "hidden IIO": altered("spr", { uncore_iio: null }, linux("6.12.1")),
  "Granite Rapids under Linux 6.1": {
    cpu: SERVERS.gnr.cpu,
    pmus: Object.fromEntries(
      Object.entries(DISCOVERY_TYPES).map(([box, type]) => [
        `uncore_type_${type}`,
        { ...SERVERS.gnr.pmus[`uncore_${box}`], formats: GENERIC },
      ]),
    ),
    ...linux("6.1.0-18-amd64"),
  },
  "Zen 4 under Linux 6.1": altered("zen4", { amd_umc: null }, linux("6.1.0-18-amd64")),
  "Zen 4 under Linux 5.15": altered(
    "zen4",
    { amd_umc: null, amd_df: { formats: OLD_FABRIC } },
    linux("5.15.0-91-generic"),
  ),
  "Zen 4 without L3 counters": altered("zen4", { amd_l3: null }, linux("6.12.1")),
  "Ice Lake under Linux 5.4": { cpu: SERVERS.icx.cpu, pmus: {}, ...linux("5.4.0-42-generic") },
  "no module": { cpu: SERVERS.skx.cpu, pmus: {}, ...linux("6.1.0-18-amd64") },
  "no permission": { ...SERVERS.skx, isParanoid: true },
};

/** Each PMU with the CPUs on which it has a box. A design's `absent` gives, by socket, the numbers of the boxes that it lacks. */
export function boxesOf({ pmus }) {
  return Object.entries(pmus)
    .flatMap(([family, { numbers = [0, 1], ...design }]) =>
      numbers.map((number, index) => ({
        ...design,
        family,
        name: number === null ? family : `${family}_${number}`,
        cpus: (design.onOneSocket
          ? [index < numbers.length / 2 ? 0 : 2]
          : design.cpumask
            ? [0, 1, 2, 3]
            : [0, 2]
        ).filter((cpu) => !design.absent?.[socketOf(cpu)]?.includes(number)),
      })),
    )
    .map((box, index) => ({ ...box, type: 20 + index }));
}

/** With `oneCpumask`, every PMU claims both sockets, as under Linux 6.1. `files` adds to the tree. */
export function rootOf(server) {
  const [vendor, family, model, stepping] = server.cpu;
  const files = boxesOf(server).map(({ name, type, cpus, formats, aliases = {} }) =>
    pmuFiles(name, {
      type,
      cpumask: server.oneCpumask ? "0,2" : cpus.join(),
      ...Object.fromEntries(Object.entries(formats).map(([field, layout]) => [`format/${field}`, layout])),
      ...Object.fromEntries(Object.entries(aliases).map(([alias, text]) => [`events/${alias}`, text])),
    }),
  );
  const cpuinfo = `vendor_id\t: ${vendor}\ncpu family\t: ${family}\nmodel\t\t: ${model}\nstepping\t: ${stepping}\n`;
  return folderWith(Object.assign(twoSocketFiles(), { "proc/cpuinfo": cpuinfo }, ...files, server.files));
}

/** Time passes only in `cause`. As on real boxes, a code that means nothing opens and counts 0. */
export function kernelOf(server) {
  const boxes = boxesOf(server);
  const sockets = [0, 1].map(() => Object.fromEntries(KINDS.split(" ").map((kind) => [kind, 0])));
  const clock = vi.spyOn(process.hrtime, "bigint").mockImplementation(() => BigInt(sockets[0].ns));
  onTestFinished(() => clock.mockRestore());
  const open = new Map();
  const isOpen = ({ fd }) => open.has(fd);
  const requests = [];
  const crowded = new Set();
  // A server may have hundreds of boxes, so no call searches all boxes or all descriptors.
  const boxOfType = new Map(boxes.map((box) => [box.type, box]));
  const boxesOnSocket = new Map();
  for (const { family, cpus } of boxes) {
    for (const key of cpus.map((cpu) => `${family} ${socketOf(cpu)}`))
      boxesOnSocket.set(key, (boxesOnSocket.get(key) ?? 0) + 1);
  }
  const openOnBox = new Map();

  const syscalls = {
    open(request) {
      const { type, cpu, config, config1 } = request;
      const box = boxOfType.get(type);
      const words = [config, ...(config1 ? [config1] : [])].map((word) => word.toString(16)).join(" ");
      if (server.isParanoid && request.pid === -1) return -constants.errno.EACCES;
      if (box && (!box.cpus.includes(cpu) || box.rejects?.includes(words))) return -constants.errno.EINVAL;
      const count = (box ? box.counts[words] : CORE_COUNTS[`${type} ${words}`]) ?? (() => 0);
      const socket = box ? socketOf(cpu) : 0;
      const peers = count.inEveryBox || !box ? 1 : boxesOnSocket.get(`${box.family} ${socket}`);
      const value = () => count(sockets[socket]) / peers;
      const fd = requests.push({ ...request, box, words });
      const counter = { ...request, fd, value, first: value(), sinceNs: sockets[0].ns, group: [] };
      open.set(fd, counter);
      (open.get(request.groupFd) ?? counter).group.push(counter);
      const beside = [...(openOnBox.get(`${type} ${cpu}`) ?? []).filter(isOpen), counter];
      openOnBox.set(`${type} ${cpu}`, beside);
      const filters = new Set(beside.map((other) => other.config1).filter(Boolean));
      if (box && (beside.length > (box.counters ?? 4) || (box.sharesFilter && filters.size > 1)))
        crowded.add(box.family);
      return fd;
    },
    enable: () => 0,
    read(fd, words) {
      const members = open.get(fd).group.filter(isOpen);
      const ns = sockets[0].ns - members[0].sinceNs;
      if (!members[0].readsGroup) {
        words.set([Math.round(members[0].value() - members[0].first), ns, ns].map(BigInt));
        return 24;
      }
      words.set(
        [members.length, ns, ns, ...members.map(({ value, first }) => Math.round(value() - first))].map(BigInt),
      );
      return 8 * (3 + members.length);
    },
    close: (fd) => open.delete(fd),
  };
  const cause = (ns, ...traffic) =>
    sockets.forEach((socket, index) => {
      for (const [kind, amount] of Object.entries({ ns, ...traffic[index] })) socket[kind] += amount;
    });
  return { syscalls, cause, requests, crowded };
}
