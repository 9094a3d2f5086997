import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { buildTruthTest, coverageOf, linesOf } from './index.mjs';

const seed = Number(process.env.SEED ?? 1);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-truth-'));
let ask: Awaited<ReturnType<typeof buildTruthTest>>;

beforeAll(async () => {
  ask = await buildTruthTest(folder);
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

describe('the report on made-up people', () => {
  const PLANS = {
    'a sound release': { installs: 120, days: 38, size: 16 },
    'a release that dies': { installs: 220, fault: 'dies' },
    'a release that is slower, with its server named': { installs: 80, fault: 'slows', namesServers: true },
    'a tool with a dozen installs': { installs: 12, fault: 'throws' },
    'summaries of a release that throws': { installs: 150, days: 42, fault: 'throws', mode: 'summaries' },
  };
  let results: Awaited<ReturnType<typeof ask>>;

  beforeAll(async () => {
    const plans = Object.values(PLANS).map((plan, at) => ({ seed: seed + at, decliners: plan.installs, ...plan }));
    results = await ask('judge', plans);
  }, 120_000);

  it.each(Object.keys(PLANS).map((name, at) => [name, at]))('gives only true figures for %s', (_, at) => {
    expect(linesOf([results[at]], 'wrong')).toEqual([]);
  });

  it.each(['shares', 'runs'])('holds the truth in nine of ten intervals of %s', (kind) => {
    expect(coverageOf(results, kind)).toBeGreaterThanOrEqual(0.9);
  });

  it('names the bad releases, and raises no false alarm', () => {
    const [, dies, slows] = results;
    expect(dies).toMatchObject({ verdict: 'worse', isNamed: true });
    expect(slows).toMatchObject({ verdict: 'worse', isNamed: true, slowdowns: expect.arrayContaining(['built']) });
    expect(linesOf(results, 'falseAlarms')).toEqual([]);
  });
});

it('keeps from an adversary what a few installs ran', async () => {
  expect(linesOf(await ask('attack', [{ seed, installs: 90, days: 21 }]), 'found')).toEqual([]);
});
