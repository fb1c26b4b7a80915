import { Html } from './html.js';

const PALETTE = [
  '#0072b2',
  '#009e73',
  '#e69f00',
  '#cc79a7',
  '#56b4e9',
  '#d55e00',
  '#8c6bb1',
  '#7f7f7f',
];

/** The colour of a version in the chart. The newest keeps the first. */
export function colorOf(index: number, count: number): string {
  return PALETTE[(count - 1 - index) % PALETTE.length] ?? 'gray';
}

/** The page's style sheet. */
export const STYLES = new Html(`
:root { color-scheme: light dark; --text: #1c2430; --muted: #5b6675; --line: #dde2e9; --card: #fff; --page: #f4f6f9;
  --stable: #1a7f4b; --deprecated: #a35f00; --sunset: #b42318; --beta: #5b4bd6; }
@media (prefers-color-scheme: dark) {
  :root { --text: #e6eaf0; --muted: #9aa6b6; --line: #323b48; --card: #1b222c; --page: #12171e;
    --stable: #52c48b; --deprecated: #f0b352; --sunset: #f58a80; --beta: #a79cf7; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 62rem; padding: 1.25rem 1rem; font: 15px/1.45 system-ui, sans-serif; color: var(--text); background: var(--page); }
h1 { margin: 0; font-size: 1.5rem; }
h2 { margin: 0 0 .75rem; font-size: 1.05rem; }
p { margin: .25rem 0; }
a { color: inherit; }
section { margin-top: 1rem; padding: 1rem; background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
.muted, th, .axis { color: var(--muted); font-size: .85rem; }
.state { font-size: .8rem; font-weight: 600; }
.stable { color: var(--stable); } .deprecated { color: var(--deprecated); } .sunset { color: var(--sunset); } .beta { color: var(--beta); }
.version { display: grid; grid-template-columns: 20rem 1fr; gap: .25rem 1rem; align-items: center; padding: .5rem 0; border-top: 1px solid var(--line); overflow-wrap: anywhere; }
.track { position: relative; height: 14px; border-radius: 3px; background: var(--page); }
.track i { position: absolute; height: 100%; background: currentColor; }
.track .today { top: -4px; height: 22px; width: 2px; color: var(--text); }
.axis { display: flex; justify-content: space-between; }
.chart { display: flex; gap: 2px; height: 9rem; }
.chart div { flex: 1; display: flex; flex-direction: column; background: var(--page); }
.legend { display: flex; flex-wrap: wrap; gap: .25rem 1rem; margin: .5rem 0 0; padding: 0; list-style: none; }
.legend i { display: inline-block; width: .7rem; height: .7rem; margin-right: .35rem; border-radius: 2px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .4rem 1rem .4rem 0; text-align: left; vertical-align: top; }
td { border-top: 1px solid var(--line); white-space: nowrap; }
td:first-child { white-space: normal; overflow-wrap: anywhere; width: 40%; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
@media (max-width: 42rem) {
  .version { grid-template-columns: 1fr; }
  thead { display: none; }
  tr { display: flex; flex-wrap: wrap; gap: 0 .9rem; padding: .5rem 0; border-top: 1px solid var(--line); }
  td { padding: 0; border: 0; white-space: normal; overflow-wrap: anywhere; font-size: .85rem; }
  td:first-child { width: 100%; font-size: inherit; font-weight: 600; }
  td:not(:first-child)::before { content: attr(data-label) " "; color: var(--muted); }
}
`);
