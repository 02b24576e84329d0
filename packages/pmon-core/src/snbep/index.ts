import { Catalogue } from "../uncore/catalogue.js";
import { MiB } from "../units.js";
import { CBO, HA, IMC, NODE_MAP, PCU, QPI, QPI_RATE, R2PCIE, R3QPI, UBOX } from "./boxes.js";
import { CBO_EVENTS } from "./events/cbo.js";
import { HA_EVENTS } from "./events/ha.js";
import { IMC_EVENTS } from "./events/imc.js";
import { PCU_EVENTS } from "./events/pcu.js";
import { QPI_EVENTS } from "./events/qpi.js";
import { R2PCIE_EVENTS, R3QPI_EVENTS } from "./events/ring-interfaces.js";
import { UBOX_EVENTS } from "./events/ubox.js";
import { CBO_METRICS } from "./metrics/cbo.js";
import { QPI_METRICS, R2PCIE_METRICS, R3QPI_METRICS } from "./metrics/links.js";
import { HA_METRICS, IMC_METRICS } from "./metrics/memory.js";
import { IDENTITIES, OWN_CBO_METRICS, OWN_HA_METRICS, OWN_QPI_METRICS } from "./metrics/own.js";
import { PCU_METRICS } from "./metrics/pcu.js";

/** The Xeon E5-2600's uncore, after Intel's guide 327043-001. */
export const SNBEP = new Catalogue(
  [
    { box: UBOX, events: UBOX_EVENTS, metrics: [] },
    { box: CBO, events: CBO_EVENTS, metrics: [...CBO_METRICS, ...OWN_CBO_METRICS] },
    { box: HA, events: HA_EVENTS, metrics: [...HA_METRICS, ...OWN_HA_METRICS] },
    { box: IMC, events: IMC_EVENTS, metrics: IMC_METRICS },
    { box: PCU, events: PCU_EVENTS, metrics: PCU_METRICS },
    { box: QPI, events: QPI_EVENTS, metrics: [...QPI_METRICS, ...OWN_QPI_METRICS] },
    { box: R2PCIE, events: R2PCIE_EVENTS, metrics: R2PCIE_METRICS },
    { box: R3QPI, events: R3QPI_EVENTS, metrics: R3QPI_METRICS },
  ],
  {
    identities: IDENTITIES,
    clockEvents: { uclk: "UBox.CLOCKTICKS" },
    sliceBytes: 2.5 * MiB,
    nodeMap: NODE_MAP,
    linkRate: QPI_RATE,
  },
);
