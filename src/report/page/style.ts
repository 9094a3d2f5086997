import { type Html, html } from './html.js';

/** The stylesheet of the report page. */
export const STYLE: Html = html`
  :root {
    color-scheme: light dark;
    --page: #f6f7f9; --card: #fff; --line: #dfe3e8; --text: #1a2129; --soft: #56616e;
    --bar: #4c8ddb; --link: #1b5cab; --track: #eef1f5; --worse: #b3261e; --fine: #1b7a43; --tint: #fdecea;
  }
  @media (prefers-color-scheme: dark) {
    :root {
      --page: #0f1318; --card: #181e26; --line: #2c3541; --text: #e7ecf2; --soft: #9ca8b6;
      --bar: #4a88d4; --link: #8bbaf5; --track: #222a35; --worse: #ff9a90; --fine: #6fd39a; --tint: #45201e;
    }
  }
  * { box-sizing: border-box; }
  body {
    max-width: 80rem; margin: 0 auto; padding: 1.5rem clamp(.75rem, 3vw, 2rem);
    background: var(--page); color: var(--text); font: 15px/1.45 system-ui, sans-serif;
  }
  h1, h3, p, th, strong { overflow-wrap: anywhere; }
  h1 { margin: 0; font-size: clamp(1.5rem, 5vw, 2.1rem); line-height: 1.2; letter-spacing: -.02em; }
  h2 { margin: 2.25rem 0 .75rem; font-size: 1.25rem; }
  h3 { margin: 0; font: 600 1.05rem ui-monospace, monospace; }
  p { margin: .35rem 0 0; }
  p, dt, li, small, em, summary, thead, figcaption span, .time { color: var(--soft); }
  a { color: var(--link); }
  nav { display: flex; flex-wrap: wrap; gap: .25rem 1.1rem; margin-top: .75rem; }
  footer ul { max-width: 50rem; padding-left: 1.1rem; }
  summary { margin-top: .4rem; padding: .2rem 0; font-size: .85rem; cursor: pointer; }
  .spoken { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }

  .cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(19rem, 100%), 1fr)); gap: .75rem; }
  .card {
    position: relative; min-width: 0; margin: 0; padding: .9rem 1rem; break-inside: avoid;
    border: 1px solid var(--line); border-radius: .6rem; background: var(--card);
  }
  .card p { font-size: .85rem; }
  .wide { grid-column: 1 / -1; }
  :is(#releases, #installs, #commands) + .cards { display: flex; flex-wrap: wrap; }
  :is(#releases, #installs, #commands) + .cards > * { flex: 1 1 22rem; }
  :is(#releases, #installs, #commands) + .cards > .wide { flex-basis: 100%; }
  :is(.event, .fold) > summary { margin: 0; font-size: inherit; }
  .event { padding: .3rem 0; }
  .event[open] { padding-bottom: 1rem; }
  .event .cards { margin-top: .5rem; }
  .event h3 { display: inline; margin-right: .5rem; }
  .total, .event h3, .fold strong { color: var(--text); font-weight: 600; }
  .answers { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0 .75rem; }
  .answers h2 { margin-top: 1.25rem; }
  .answers .bars tbody th, .answers .bars td { padding: .3rem 0 .55rem; }
  .brief { margin-top: .75rem; }
  .brief dt { font-size: .8rem; }
  .brief dd { margin: 0 0 .4rem; font-weight: 600; }
  .brief dd:first-of-type { color: var(--mood, var(--text)); font-size: 1.15rem; }
  .card .questions { margin: 0; padding: 0; list-style: none; font-size: .9rem; }
  .card .questions li { margin-bottom: .5rem; color: var(--soft); }
  .questions strong { display: block; color: var(--text); font-weight: 600; }
  figcaption { display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between; gap: 0 .5rem; }
  figcaption span { font-size: .8rem; }
  figcaption p { width: 100%; margin: 0; }

  table { width: 100%; border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
  th, td { padding: .2rem 0; font-weight: 400; text-align: left; }
  td { text-align: right; }
  small { font-size: .78rem; font-weight: 400; white-space: nowrap; }
  .bars tbody tr { position: relative; }
  .bars tbody th, .bars td { padding: .45rem 0 .65rem; vertical-align: bottom; }
  .bars td { padding-left: .75rem; white-space: nowrap; }
  .bars .bar { position: absolute; right: 0; bottom: 0; left: 0; height: .5rem; }
  .commands small { display: block; line-height: 1.1; }
  .plain { max-width: 44rem; margin-top: .6rem; }
  .plain th + th, .commands th + th { padding-left: .75rem; text-align: right; }
  :is(.plain, .compared) thead th { overflow-wrap: normal; }
  .plain tbody th { width: 55%; }
  .plain tbody tr, .commands tbody tr { border-top: 1px solid var(--line); }
  .commands th, .commands td { padding-block: .4rem; }
  .commands th { overflow-wrap: break-word; }
  .commands tbody th { max-width: 30vw; font-weight: 600; }
  .commands td { padding-left: 1.5rem; }
  .commands td:has(.measure) { width: 28%; }

  .verdict { border-left: .35rem solid var(--mood, var(--line)); }
  .worse { --mood: var(--worse); }
  .fine { --mood: var(--fine); }
  .verdict h3 { color: var(--mood, var(--text)); font: 650 1.45rem/1.2 system-ui, sans-serif; letter-spacing: -.01em; }
  .card ul { margin: .5rem 0; padding-left: 1.1rem; }
  .card .clues { margin: .3rem 0; padding-left: .7rem; border-left: 2px solid var(--worse); list-style: none; }
  .clues li { margin: .15rem 0; }
  .card li, .lines strong, .key strong { color: var(--text); }
  .compared { margin-top: .6rem; }
  .compared th + th { padding-left: .5rem; text-align: right; }
  .compared tbody tr { border-top: 1px solid var(--line); }
  .compared td { padding-left: .5rem; }
  .compared small { color: var(--soft); }
  mark { padding: .05rem .1rem .05rem .3rem; border-radius: 3px; background: var(--tint); color: var(--worse); font-weight: 650; }
  .adoption .key { justify-content: flex-start; margin-top: .35rem; }
  .adoption svg { height: 15rem; }
  .r0 { --of: #2468c0; } .r1 { --of: #8fbfea; } .r2 { --of: #d9a441; } .r3 { --of: #4fa58b; } .r4 { --of: #a381c9; }
  .others { --of: #9aa4b0; }
  .adoption :is(rect, i) { background: var(--of); fill: var(--of); }
  .card .unused { margin: 0; padding: 0; list-style: none; line-height: 1.9; }
  code { display: inline-block; padding: 0 .35rem; border-radius: 3px; background: var(--track); overflow-wrap: anywhere; }
  .lines { margin: .35rem 0 0; padding: 0; list-style: none; }
  .warning { margin-top: 1rem; border-color: var(--worse); color: var(--text); }

  .measure { display: flex; align-items: center; justify-content: flex-end; gap: .5rem; }
  .measure > :last-child { flex: none; min-width: 6rem; }
  .bar, .spread { position: relative; display: flex; flex: 1; height: .75rem; border-radius: 3px; background: var(--track); }
  .bar i { min-width: 1px; border-radius: 3px; background: var(--bar); }
  .bar b {
    position: absolute; top: 0; bottom: 0; border: solid var(--text); border-width: 0 1px;
    background: linear-gradient(var(--text), var(--text)) center / 100% 1px no-repeat;
  }
  .spread { overflow: hidden; }
  .key { display: flex; flex-wrap: wrap; justify-content: flex-end; gap: 0 .9rem; }
  .key i { display: inline-block; width: .7rem; height: .7rem; margin-right: .3rem; border-radius: 2px; }
  .d0 { background: #b9dcf2; } .d1 { background: #74b0e3; } .d2 { background: #3a78c2; }
  .d3 { background: #f0b95c; } .d4 { background: #dd7a35; } .d5 { background: #ad3b2c; }
  i, b, svg { print-color-adjust: exact; forced-color-adjust: none; }

  .time { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .3rem .5rem; margin-top: 1rem; font-size: .78rem; }
  .scale, .dates { display: flex; justify-content: space-between; }
  .scale { flex-direction: column; line-height: 0; text-align: right; }
  .dates { grid-column: 2; }
  .dates.each span { flex: 1; text-align: center; }
  svg {
    width: 100%; height: 10rem; border-bottom: 1px solid var(--line); fill: var(--bar);
    background: linear-gradient(var(--line) 1px, transparent 0) top / 100% 50%;
  }
  @media (min-width: 64rem) {
    .brief { display: none; }
    .answers { grid-auto-flow: column; grid-template-columns: minmax(0, 5fr); grid-auto-columns: minmax(0, 3fr); }
  }
  @media (max-width: 44rem) {
    .compared small { display: block; line-height: 1.1; }
    .commands .bar, .commands .spread, .key { display: none; }
    .commands tr { display: grid; grid-template-columns: repeat(auto-fit, minmax(3.4rem, 1fr)); gap: 0 .3rem; }
    .commands tr > :first-child { grid-column: 1 / -1; max-width: none; padding-bottom: 0; overflow-wrap: anywhere; }
    .commands thead { font-size: .75rem; }
    .commands thead tr > :first-child { font-weight: 600; }
    .commands tr > :nth-child(n + 2), .commands td:has(.measure) { width: auto; min-width: 0; padding: 0 0 .4rem; text-align: left; }
    .commands small { white-space: normal; }
    .measure { justify-content: flex-start; }
    .measure > :last-child { flex: 1; min-width: 0; }
  }
`;
