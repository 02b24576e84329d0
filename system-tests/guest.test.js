import { verdictsOf } from "@pmon-bench/analysis";
import { describe, expect, it } from "vitest";
import { GUEST_READY, guestRunning } from "./guest-support.js";

const SCRIPT = `
start_resident
resident pmon doctor --json >doctor.json

cat >all.yaml <<END
steps:
  - { measure: bandwidth, threads: all, size: 12MiB, seconds: 0.05, samples: 2, tuneSeconds: 0.01 }
  - { measure: latency, from: 64KiB, to: 1MiB, pointsPerDoubling: 1, samples: 2 }
  - { measure: validation, metrics: [dram.read, dram.write], kernels: copy, repeats: 1, size: 256MiB, budget: 0 }
  # The budget is used only until the verdict is settled, and is large so that a slow emulator cannot decide it.
  - { measure: validation, metrics: [page.faults], budget: 600 }
END
resident measure all

refused avx2 resident pmon bench load --variant avx2
taskset -a -p -c 2,3 $RESIDENT >/dev/null
resident pmon bench copy --threads all --size 4MiB --seconds 0.02 --json >taskset.json

echo +memory >/sys/fs/cgroup/cgroup.subtree_control
mkdir /sys/fs/cgroup/small && echo 400M >/sys/fs/cgroup/small/memory.max
echo $RESIDENT >/sys/fs/cgroup/small/cgroup.procs
refused cgroup resident pmon bench load --size 1GiB

# Without its capabilities root is an ordinary user, who can still read the project wherever it lies.
refused unprivileged setpriv --bounding-set -all --inh-caps -all pmon stat -e uncore_imc/cas_count_read/ -- true
`;

describe.skipIf(!GUEST_READY)("in an emulated two-socket E5-2600 under Linux's uncore driver", () => {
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

  it("every kernel runs and passes its check on all four CPUs, without AVX2", () => {
    const [{ points }, latency] = json("all.json").steps;
    expect(points).toHaveLength(10);
    for (const point of points)
      expect(point).toMatchObject({ cpus: [0, 1, 2, 3], variant: expect.stringMatching(/^(avx|sse2)-/) });
    expect(latency.points).toHaveLength(10);
    expect(files["avx2.txt"]).toMatch(/cannot run avx2. It has avx, sse2.\n3/);
  });

  // The devices count gigabytes per second whatever runs, which is also what a very busy host would do.
  it("DRAM counters that ignore the traffic never pass, while real page faults do", () => {
    const verdicts = verdictsOf(json("all.json"));
    const reasons = verdicts.map(({ reason }) => reason).join("\n");
    expect(
      verdicts.map(({ metric, verdict }) => [metric, verdict]),
      reasons,
    ).toEqual([
      ["iMC.MEM_BW_READS", expect.stringMatching(/fail|inconclusive/)],
      ["iMC.MEM_BW_WRITES", expect.stringMatching(/fail|inconclusive/)],
      ["page-faults", "pass"],
    ]);
  });

  it("kernels keep to an affinity mask without CPU 0", () => expect(json("taskset.json").cpus).toEqual([2, 3]));

  it("a size beyond the cgroup's limit is refused", () =>
    expect(files["cgroup.txt"]).toMatch(/small\/memory.max.*\n3\n$/));

  it("an unprivileged user is told the command that helps", () => {
    expect(files["unprivileged.txt"]).toMatch(/sudo sysctl kernel.perf_event_paranoid=0.*\n3\n$/);
  });
});
