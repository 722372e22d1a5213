#pragma once

#include <string_view>

namespace pavane {

inline constexpr std::string_view kReportStyleSheet = R"css(
:root { color-scheme: light dark; --ink: #1f2430; --faint: #5f6878; --page: #f5f6f8; --card: #fff; --rule: #d9dde4;
  --accent: #1f5fbf; --accent-wash: #e6effc; --tone: var(--faint); --wash: var(--page);
  --mono: ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace; }
.error, .violated, .no { --tone: #b42318; --wash: #fde8e6; }
.warning, .unknown { --tone: #8a5a00; --wash: #fdf1d3; }
.verified, .holds, .yes { --tone: #17703a; --wash: #e0f4e6; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e3e6ec; --faint: #9aa3b2; --page: #14171c; --card: #1d2129; --rule: #363c48; --accent: #82b1ff;
    --accent-wash: #1f3050; }
  .error, .violated, .no { --tone: #ff9b91; --wash: #47211f; }
  .warning, .unknown { --tone: #f2c464; --wash: #403315; }
  .verified, .holds, .yes { --tone: #7fd69b; --wash: #183823; }
}
* { box-sizing: border-box; }
body { max-width: 76rem; margin: 0 auto; padding: 1.5rem; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 2.5rem 0 .5rem; padding-bottom: .3rem; border-bottom: 1px solid var(--rule); font: 600 1.1rem var(--mono); }
h3 { margin: 1.2rem 0 .2rem; font-size: 1.15rem; }
h4 { margin: 0; font-size: 1rem; }
p, ul { margin: .4rem 0; }
a { color: var(--accent); }
code, pre, .listing { font: 13px/1.55 var(--mono); tab-size: 4; }
pre { margin: .5rem 0; overflow-x: auto; }
.aside, figcaption, footer { color: var(--faint); }
footer { margin-top: 3rem; }
.badge { padding: .1em .6em; border-radius: 1em; background: var(--wash); color: var(--tone); font-size: .8em;
  font-weight: 600; vertical-align: .08em; white-space: nowrap; }
table { width: 100%; margin: .6rem 0; border: 1px solid var(--rule); border-collapse: collapse; background: var(--card); }
th, td { padding: .3rem .7rem; border-top: 1px solid var(--rule); text-align: left; vertical-align: top;
  overflow-wrap: normal; }
th { color: var(--faint); font-weight: 600; }
.scroll { overflow-x: auto; }
summary { margin-top: .6rem; cursor: pointer; font-weight: 600; }
.finding { margin: .9rem 0; padding: .8rem 1rem; border: 1px solid var(--rule); border-left: 4px solid var(--tone);
  border-radius: 6px; background: var(--card); }
.figures { display: flex; flex-wrap: wrap; gap: 1rem 2.5rem; align-items: flex-start; }
figure { max-width: 100%; margin: .6rem 0 0; overflow-x: auto; }
figcaption { margin-bottom: .3rem; font-weight: 600; }
.automaton svg { display: block; border-radius: 6px; background: #fff; }
.pane { max-height: 85vh; overflow: auto; border: 1px solid var(--rule); border-radius: 6px; }
.folded summary, .remarks > summary { margin-top: .2rem; color: var(--faint); font-weight: 400; }
.folded > :not(summary), .remarks .folded { margin-left: 1.2rem; }
.networks { width: auto; }
.sequence text { fill: var(--ink); font: 13px var(--mono); text-anchor: middle; white-space: pre; }
.sequence .number { fill: var(--faint); font-size: 11px; text-anchor: end; }
.role line { stroke: var(--rule); stroke-width: 2; }
.role rect { fill: var(--page); stroke: var(--faint); }
.role .name { font-weight: 700; }
.role.focus rect { fill: var(--wash); stroke: var(--tone); }
.message line { stroke: var(--ink); stroke-width: 1.3; }
.message path { fill: var(--ink); }
.message .label { paint-order: stroke; stroke: var(--card); stroke-width: 5; }
.marked line { stroke: var(--tone); stroke-width: 2.2; }
.marked path, .sequence .marked .label, .sequence .mark .label, .cycle path { fill: var(--tone); }
.mark rect { fill: var(--wash); }
.flying line { stroke-dasharray: 5 4; }
.cycle rect { fill: none; stroke: var(--tone); stroke-width: 1.6; }
.round rect { fill: var(--accent-wash); }
.round .label { fill: var(--accent); }
.gap rect { fill: var(--card); stroke: var(--faint); stroke-dasharray: 3 3; }
.gap .label { fill: var(--faint); font-style: italic; }
.listing { margin-top: .5rem; padding: .5rem 0; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--card); }
.line { display: flex; }
.line:target { background: var(--accent-wash); }
.line code { white-space: pre-wrap; }
.line .n { flex: none; width: 4.2rem; padding-right: 1rem; color: var(--faint); text-align: right; user-select: none; }
mark { background: var(--wash); color: inherit; text-decoration: underline wavy var(--tone); }
.remark { display: block; margin: .15rem 1rem .25rem 4.2rem; padding: .1rem .6rem; border-left: 3px solid var(--tone);
  background: var(--wash); color: var(--tone); font-family: system-ui, sans-serif; text-decoration: none; }
)css";

}  // namespace pavane
