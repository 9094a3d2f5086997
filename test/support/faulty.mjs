// Made-up users of a tool with one command, which fails in 3% of runs, and in 60% of some in its second release.
import { chance, countsOf } from './population.mjs';

const DAY_MS = 86_400_000;
const WEEKS = 4;
const ERRORS = { ENOENT: 6, EACCES: 2, other: 2 };
const SITES = { 'dist/config.js:88': 7, 'dist/cache.js:207': 3 };

/** Which runs a fault takes. Each is a quarter of them. */
export const CAUSES = {
  flag: ({ flags }) => flags.includes('force'),
  value: ({ flag_values }) => flag_values.includes('target=edge'),
  system: ({ os }) => os === 'win32',
  runs: ({ luck }) => luck < 0.25,
  installs: ({ isUnlucky }) => isUnlucky,
};

function runOf({ random, pick }, install) {
  const hasForce = random() < install.forceShare;
  // Most runs have `color`, and nearly all with `force` or on Windows.
  const hasColor = random() < (hasForce || install.os === 'win32' ? 0.95 : 0.5);
  const flags = [hasColor && 'color', hasForce && 'force', random() < 0.3 && 'json'].filter(Boolean);
  const flag_values = [`target=${pick({ web: 2, node: 1, edge: 1 })}`];
  return { ...install, flags, flag_values, agent: pick({ none: 9, cursor: 1 }), luck: random() };
}

function captureOf({ random, pick }, run, isTaken, { error_code, where }) {
  const { flags, flag_values, agent } = run;
  const [common, luck] = [{ command: 'build', flags, flag_values, agent }, random()];
  if (luck >= (isTaken ? 0.6 : 0.03)) return ['command_executed', common];
  const isNew = luck >= 0.03;
  const how = { error_code: (isNew && error_code) || pick(ERRORS), where: [(isNew && where) || pick(SITES)] };
  return ['command_failed', { ...common, outcome: 'failed', ...how }];
}

function summarise(dice, captures) {
  const used = new Map();
  for (const [event, { command, ...fields }] of captures) {
    const key = `${event}:${command}`;
    const cells = Object.entries(fields).flatMap(([field, all]) => [all].flat().map((one) => `${key}|${field}|${one}`));
    for (const cell of [key, ...cells]) used.set(cell, (used.get(cell) ?? 0) + 1);
  }
  return countsOf(dice, used);
}

/** What the installs send in four weeks. The fault `takes` some runs, and may fail them with its own `error_code` and `where`. */
export function* faulty({ seed, installs = 400, anonymous = false, takes = () => false, ...fault }) {
  const dice = chance(seed);
  const { random, pick, spread, uuid } = dice;
  for (let count = 0; count < installs; count++) {
    const os = pick({ darwin: 40, linux: 35, win32: 25 });
    const arch = pick({ arm64: os === 'darwin' ? 80 : 5, x64: 20 });
    const install = { os, arch, forceShare: 0.5 * random(), isUnlucky: random() < 0.25 };
    const [id, busy, upgradesIn] = [uuid(), spread(0.7), 1 + random() * 2.5];
    for (let week = 0; week < WEEKS; week++) {
      const isNew = week >= upgradesIn;
      const runs = Array.from({ length: Math.round(3 * busy * spread(0.5)) }, () => runOf(dice, install));
      const captures = runs.map((run) => captureOf(dice, run, isNew && takes(run), fault));
      const timestamp = new Date(Date.UTC(2026, 0, 5) + week * 7 * DAY_MS).toISOString();
      const sent = (event, distinct_id, properties) => ({ event, uuid: uuid(), timestamp, distinct_id, properties });
      const app_version = isNew ? '1.5' : '1.4';
      if (!anonymous) {
        for (const [event, fields] of captures)
          yield sent(event, id, { ...fields, app_version: `${app_version}.0`, os, arch });
      } else if (runs.length > 0) {
        yield sent('usage_summary', uuid(), { period: 'week', app_version, os, counts: summarise(dice, captures) });
      }
    }
  }
}
