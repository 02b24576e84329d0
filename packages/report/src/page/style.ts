export const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2430; --soft: #566172; --line: #dde1e7;
  --pass: #00694c; --fail: #b23a00; --inconclusive: #835a00; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #11151b; --card: #1a2029; --ink: #e4e8ee; --soft: #9ba6b5; --line: #2e3744;
    --pass: #4fd1a5; --fail: #ff9466; --inconclusive: #f0c050; }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 960px; margin: 0 auto; padding: 32px 20px 64px; overflow-wrap: anywhere; }
h1 { margin: 2px 0; font-size: 28px; line-height: 1.2; }
h2 { margin: 0 0 8px; font-size: 20px; }
h3 { margin: 22px 0 4px; font-size: 16px; }
p { margin: 6px 0; }
ul { margin: 6px 0; padding-left: 20px; }
code { font: 13px ui-monospace, monospace; background: color-mix(in srgb, var(--ink) 8%, transparent); padding: 1px 4px; border-radius: 4px; }
.soft, figcaption, summary, th, dt { color: var(--soft); }
section, .tile, .notice, .card { background: var(--card); border: 1px solid var(--line); border-radius: 10px; }
section { margin-top: 20px; padding: 20px 24px; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px; margin-top: 20px; }
.tile { padding: 14px 16px; font-size: 13px; }
.tile strong { display: block; font-size: 26px; line-height: 1.3; }
.notice { margin-top: 12px; padding: 12px 18px; border-left: 4px solid #e69f00; }
.health { margin: 14px 0 0; font-size: 19px; font-weight: 600; }
.health.healthy { color: var(--pass); } .health.problem { color: var(--fail); }
@media (min-width: 740px) { .trust-line { display: none; } }
a { color: inherit; }
.failed { border-left-color: var(--fail); font-size: 14px; }
.skipped { margin: 12px 0 0; font-size: 14px; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 340px), 1fr)); gap: 12px; margin-top: 12px; }
.card { padding: 14px 16px; font-size: 14px; }
.card h2 { font-size: 16px; }
.name { display: inline-block; }
.trust a { color: inherit; text-decoration-color: color-mix(in srgb, currentColor 40%, transparent); text-underline-offset: 3px; }
.key, .untested { font-size: 13px; }
.untested li { margin: 4px 0; }
.formulas { display: flex; flex-direction: column; margin-bottom: 12px; }
.formulas > h3 { margin: 14px 0 4px; font-size: 14px; }
.formulas > h3, .formula { scroll-margin-top: 52px; }
.row { display: grid; grid-template: "what plot error" / minmax(0, 1fr) 34% 170px; column-gap: 12px; align-items: center; border-top: 1px solid var(--line); font-size: 13px; }
summary.row:hover, [open] > .row { background: color-mix(in srgb, var(--ink) 5%, transparent); }
.row.weak.pass, .axis { color: var(--soft); }
.axis { position: sticky; top: 0; z-index: 1; border: 0; background: var(--card); }
.axis strong { color: #d55e00; }
.what { grid-area: what; position: relative; padding: 3px 0 3px 14px; color: var(--ink); }
.what .soft { display: inline-block; font-size: 12px; }
summary .what::before { content: "▸" / ""; position: absolute; left: 0; color: var(--soft); }
[open] > summary .what::before { content: "▾" / ""; }
.plot { grid-area: plot; position: relative; align-self: stretch; min-height: 24px; }
.plot.words { align-self: center; min-height: 0; text-align: center; font-size: 12px; }
.plot > svg { position: absolute; width: 100%; height: 100%; }
.plot svg { overflow: visible; fill: currentColor; font-size: 12px; text-anchor: middle; }
.plot .band { fill: #009e73; opacity: 0.3; transform: translateY(-7px); }
.plot .grid { stroke: var(--ink); opacity: 0.1; }
.plot .zero { stroke: var(--ink); opacity: 0.35; }
.plot .interval { stroke: currentColor; stroke-width: 2; }
.weak .point { fill: var(--card); stroke: currentColor; stroke-width: 1.5; }
.error { grid-area: error; font-variant-numeric: tabular-nums; }
.evidence { padding: 0 0 14px 14px; font-size: 14px; scroll-margin-top: 120px; }
.evidence h3 { margin-top: 10px; }
@media screen and (max-width: 720px) { .row { grid-template: "what error" "plot plot" / minmax(0, 1fr) fit-content(40%); } .error { text-align: right; } .plot { min-height: 20px; } .plot.words { padding: 0 0 3px 14px; text-align: left; } .evidence { padding-left: 0; } }
/* On paper nothing can be opened, so the chart stays whole and every formula's evidence follows it. */
@media print { .formula { display: contents; } .formula::details-content, .untested::details-content { content-visibility: visible; order: 1; } .axis { position: static; } .row, .evidence { break-inside: avoid; } .evidence { padding: 14px 0 0; } }
.socket { padding: 10px 14px; border: 1px solid var(--line); border-radius: 8px; font-size: 14px; }
.socket h3 { margin: 0 0 6px; }
.nodes { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 8px; }
.node { padding: 8px 12px; border-radius: 6px; background: color-mix(in srgb, #0072b2 14%, transparent); }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; margin-top: 16px; font-size: 14px; }
nav a { color: var(--soft); text-underline-offset: 3px; }
form:not([hidden]) { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 12px; margin: 14px 0; }
label { color: var(--soft); font-size: 13px; }
input { display: block; width: 100%; padding: 6px 8px; border: 1px solid var(--line); border-radius: 6px; background: var(--page); color: var(--ink); font: 16px system-ui, sans-serif; }
#answer { padding: 10px 14px; border-radius: 8px; background: color-mix(in srgb, #0072b2 12%, transparent); }
#answer dd { font-weight: 600; }
.prose td:last-child { min-width: 260px; white-space: normal; }
.prose td { vertical-align: top; }
figure { margin: 12px 0; }
figcaption { font-size: 13px; margin-bottom: 4px; }
.chart, .scroll { overflow-x: auto; }
.chart svg { display: block; max-width: 100%; min-width: 600px; height: auto; }
.chart.both svg { min-width: 0; }
.chart.both svg + svg, .tiles:empty { display: none; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 340px), 1fr)); column-gap: 24px; }
.pair svg { min-width: 0; }
table { width: 100%; margin: 8px 0; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 16px 5px 0; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap; }
th { font-weight: 500; }
summary { cursor: pointer; font-size: 14px; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 24px; margin: 8px 0; }
dd { margin: 0; }
.badge { padding: 1px 9px; border: 1px solid; border-radius: 99px; font-size: 12px; font-weight: 600; vertical-align: 1px; color: var(--soft); white-space: nowrap; }
.consistent, .in-bounds { border-style: dashed; }
.pass { color: var(--pass); } .fail { color: var(--fail); } .inconclusive { color: var(--inconclusive); }
#tip { position: fixed; max-width: 260px; padding: 4px 8px; border-radius: 6px; background: var(--ink); color: var(--card); font-size: 13px; pointer-events: none; }
@media (max-width: 560px) { .chart.both svg { display: none; } .chart.both svg + svg { display: block; width: 100%; } th, td { padding-right: 10px; } table { font-size: 13px; } main { padding: 20px 10px; } section { padding: 16px 14px; } dl { grid-template-columns: 1fr; gap: 0; } dd { margin-bottom: 6px; } }
@media print { body { background: none; } nav { display: none; } figure, .tile, .card, tr { break-inside: avoid; } h2, h3 { break-after: avoid; } }
`;
