import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { buildTruthTest, coverageOf, linesOf } from './index.mjs';

const seed = Number(process.env.SEED ?? 1);
const PLANS = {
  'a sound release': { installs: 100, days: 38, size: 16 },
  'a release that dies': { installs: 200, fault: 'dies' },
  'a release that is slower, with its server named': { installs: 80, fault: 'slows', namesServers: true },
  'a tool with a dozen installs': { installs: 12, fault: 'throws' },
  'summaries of a release that throws': { installs: 100, fault: 'throws', mode: 'summaries' },
  'summaries of a release that people roll back from': {
    installs: 100,
    fault: 'reverts',
    mode: 'summaries',
    commands: 1,
  },
};
let judged = [];
let attacked = [];

beforeAll(async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-truth-'));
  const ask = await buildTruthTest(folder);
  const plans = Object.values(PLANS).map((plan, at) => ({ seed: seed + at, decliners: plan.installs, ...plan }));
  const crowd = { seed, installs: 90, days: 21 };
  const attacks = [crowd, { ...crowd, mode: 'summaries', plants: ['release', 'seven releases on one install'] }];
  [judged, attacked] = await Promise.all([ask('judge', plans), ask('attack', attacks)]);
  return () => fs.rmSync(folder, { recursive: true });
}, 180_000);

it.each(Object.keys(PLANS).map((name, at) => [name, at]))('gives only true figures for %s', (_, at) => {
  expect(linesOf([judged[at]], 'wrong')).toEqual([]);
});

it.each(['shares', 'runs'])('holds the truth in nine of ten intervals of %s', (kind) => {
  expect(coverageOf(judged, kind)).toBeGreaterThanOrEqual(0.9);
});

it('names a release that dies and a field that got slower, and raises no false alarm', () => {
  const [, dies, slows] = judged;
  expect(dies).toMatchObject({ verdict: 'worse', isNamed: true });
  expect(slows.slowdowns).toContain('built');
  expect(linesOf(judged, 'falseAlarms')).toEqual([]);
});

it('keeps from an adversary what a few installs ran', () => {
  expect(linesOf(attacked, 'found')).toEqual([]);
});
