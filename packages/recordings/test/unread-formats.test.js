import { expect, it } from "vitest";
import { importedText as read } from "./importing.js";
import { SAMPLES, SAVED_FORMS } from "./samples.js";

const LMBENCH = '"stride=64\n0.00049 1.250\n512.00000 88.125\n';

it.each([
  ["pcm", "pcm-memory", " Core (SKT) | EXEC | IPC  | FREQ  | AFREQ |\n   0    0     0.10   1.00   0.10    1.00\n"],
  [
    "pcm",
    "pcm-memory",
    "System,,,,,,,SKT0,,,SKT0 Core C-State\nDate,Time,EXEC,IPC,FREQ,READ,WRITE,EXEC,READ,WRITE,C0res%\n2026-01-05,10:00:00.000,0.1,1.0,0.1,5.00,2.00,0.1,5.00,2.00,9\n",
  ],
  ["pcm-iio", "perf iostat", "|IIO Stack 1 - PCIe0 |IB write|IB read|OB read|OB write|\n| Part0 |12 M |3 K |0 |0 |\n"],
  [
    "pcm-iio",
    "perf iostat",
    "Date,Time,Socket,Name,Part,IB write,IB read\n2026-01-05,10:00:00,Socket0,PCIe0,Part0,5,6\n",
  ],
  ["pcm-pcie", "perf iostat", " Skt |  PCIRdCur  |  RFO  |  CRd  |\n 0      12 K      3      0\n"],
  ["pcm-pcie", "perf iostat", "Skt,PCIRdCur,RFO,CRd\n0,12000,3,0\n"],
  ["AMD uProf", "perf stat -a", "Total Mem Bw (GB/s),Total Mem RdBw (GB/s),Total Mem WrBw (GB/s)\n9.00,6.00,3.00\n"],
  ["AMD uProf", "perf stat -a", "Metric | System | Package-0 |\nTotal Mem Bw (GB/s)  |  9.00 |  9.00 |\n"],
  ["lmbench", "pmon bench chase", LMBENCH],
  ["lmbench", "pmon bench chase", "0.00049,1.250\n512.00000,88.125\n"],
  [
    "perf stat with metrics and no counts",
    "without `--metric-only`",
    " Performance counter stats for 'system wide':\n\nMB/s  memory_bandwidth_read\n   12.5\n\n 1.0 seconds time elapsed\n",
  ],
  ["likwid-perfctr's timeline mode without its header", "standard error", "1 2 1 1.00012345678901 1.0001 2.5\n"],
])("names %s in its refusal, and recommends %s (%#)", async (name, remedy, text) => {
  for (const save of [String, ...SAVED_FORMS.map(([, form]) => form)])
    await expect(read(save(text))).rejects.toThrow(
      new RegExp(`output of ${name}, which pmon does not read.*${remedy}`),
    );
});

it("reads the counts of a program whose own output it would refuse", async () =>
  expect((await read(LMBENCH + SAMPLES.perfUmc)).total("dram.total")).toBe(64_000));
