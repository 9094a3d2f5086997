// The history test at length, on two cores.
import fs from 'node:fs';
import path from 'node:path';
import { buildHistoryTest } from '../../test/history/index.mjs';

const HISTORIES = 100_000;
const PARTS = 2;

export async function histories(project) {
  const play = await buildHistoryTest(fs.mkdtempSync(path.join(project, 'history-')));
  const seed = Number(process.env.SEED ?? Math.floor(Math.random() * 1e9));
  const results = await Promise.all(Array.from({ length: PARTS }, (_, part) => play(HISTORIES / PARTS, seed + part)));
  const broken = results.flatMap((result) => result.broken ?? []);
  for (const shortest of broken) console.error(JSON.stringify(shortest, undefined, 1));
  return {
    figures: { seed, 'histories played': results.reduce((sum, { played }) => sum + played, 0) },
    faults: { 'histories that broke a promise': broken.length },
  };
}
