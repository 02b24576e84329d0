import { describe, expect, it } from "vitest";
import { emulatedRate } from "../testbed/config-space.ts";
import { GUEST_READY, guestRunning } from "./guest-support.js";
import { near, perfRates, pmonRates } from "./perf-output.js";

const EVENT = "uncore_imc/cas_count_read/";
const SCRIPT = `
pmon doctor --json >doctor.json
perf stat -a --per-socket -x ';' -o perf.csv -e ${EVENT},duration_time sleep 10
pmon stat --json -e ${EVENT} -- sleep 10 >stat.json
pmon stat --json --per-box -m dram.write -- sleep 10 >boxes.json

cat >all.yaml <<END
steps:
  - { measure: bandwidth, threads: all, size: 12MiB, seconds: 0.05, samples: 2, tuneSeconds: 0.01 }
  - { measure: latency, from: 64KiB, to: 1MiB, pointsPerDoubling: 1, samples: 2 }
  - { measure: validation, metrics: [dram.read, dram.write], kernels: [load, copy], size: 256MiB, budget: 0 }
  # The budget is used only until the verdict is settled, and is large so that a slow emulator cannot decide it.
  - { measure: validation, metrics: [page.faults], budget: 600 }
END
pmon run all.yaml --out . --json >verdicts.json; echo $? >run.exit

taskset -c 2,3 pmon bench copy --threads all --size 4MiB --seconds 0.02 --json >taskset.json
refused avx2 pmon bench load --variant avx2

echo +memory >/sys/fs/cgroup/cgroup.subtree_control
mkdir /sys/fs/cgroup/small && echo 400M >/sys/fs/cgroup/small/memory.max
(echo $BASHPID >/sys/fs/cgroup/small/cgroup.procs; refused cgroup pmon bench load --size 1GiB)

# Without its capabilities root is an ordinary user, who can still read the project wherever it lies.
refused unprivileged setpriv --bounding-set -all --inh-caps -all pmon stat -e ${EVENT} -- true
`;

describe.skipIf(!GUEST_READY)("in an emulated two-socket E5-2600 under Linux's own uncore driver", () => {
  const { files, json } = guestRunning(SCRIPT);

  it("doctor finds the platform, both nodes and the memory controllers", () => {
    const doctor = json("doctor.json");
    expect(doctor).toMatchObject({
      platform: "snbep",
      virtual: true,
      nodes: [
        { id: 0, cpus: [0, 1] },
        { id: 1, cpus: [2, 3] },
      ],
    });
    expect(doctor.checks[0]).toMatchObject({ available: true, detail: expect.stringContaining("4 PMUs") });
  });

  it("stat agrees with perf stat on each socket within 2% a second", () => {
    const [ours, theirs] = [pmonRates(json("stat.json")), perfRates(files["perf.csv"], EVENT)];
    console.log("MiB a second by socket: pmon", ours, "perf", theirs);
    expect(json("stat.json").values).toMatchObject([0, 1].map((socket) => ({ name: EVENT, socket, unit: "MiB" })));
    expect(ours).toEqual(near(theirs, 0.02));
  });

  it("each channel's bytes are those that its device counted", () => {
    const expected = [0, 1].flatMap((socket) =>
      [0, 1, 2, 3].map((channel) => 64 * emulatedRate(0x0c04, socket, channel)),
    );
    expect(pmonRates(json("boxes.json"))).toEqual(near(expected, 0.02));
  });

  it("every kernel runs and passes its check on all four CPUs, without AVX2", () => {
    const [{ points }, latency] = json("run.json").steps;
    expect(points).toHaveLength(10);
    for (const point of points)
      expect(point).toMatchObject({ cpus: [0, 1, 2, 3], variant: expect.stringMatching(/^(avx|sse2)-/) });
    expect(latency.points).toHaveLength(10);
    expect(files["avx2.txt"]).toMatch(/cannot run avx2. It has avx, sse2.\n3/);
  });

  // The devices count gigabytes a second whatever runs, which is also what a very busy host would do.
  it("DRAM counters that ignore the traffic never pass, while real page faults do", () => {
    const { verdicts } = json("verdicts.json");
    const reasons = verdicts.map(({ reason }) => reason).join("\n");
    expect(
      verdicts.map(({ metric, verdict }) => [metric, verdict]),
      reasons,
    ).toEqual([
      ["iMC.MEM_BW_READS", expect.stringMatching(/fail|inconclusive/)],
      ["iMC.MEM_BW_WRITES", expect.stringMatching(/fail|inconclusive/)],
      ["page-faults", "pass"],
    ]);
    expect(files["run.exit"]).toBe(verdicts.some(({ verdict }) => verdict === "fail") ? "1\n" : "0\n");
  });

  it("kernels keep to an affinity mask without CPU 0", () => expect(json("taskset.json").cpus).toEqual([2, 3]));

  it("a size beyond the cgroup's limit is refused", () =>
    expect(files["cgroup.txt"]).toMatch(/small\/memory.max.*\n3\n$/));

  it("an unprivileged user is told the command that helps", () => {
    expect(files["unprivileged.txt"]).toMatch(/sudo sysctl kernel.perf_event_paranoid=0.*\n3\n$/);
  });
});
