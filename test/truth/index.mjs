// The truth test: made-up people use a made-up tool, and each figure of the report is held to what they did.
import fs from 'node:fs';
import path from 'node:path';
import { buildProgram } from '../support/program.mjs';

/**
 * Builds the test from the source, in `folder`. Gives a function that does one of the jobs of `program.mjs` for each
 * of some plans, as in `await ask('judge', [{ seed: 1, installs: 100, fault: 'hangs' }])`.
 */
export async function buildTruthTest(folder) {
  const run = await buildProgram(path.join(import.meta.dirname, 'program.mjs'), path.join(folder, 'truth.mjs'));
  return (job, plans) => run(job, JSON.stringify(plans));
}

/** Writes the input of `askfirst report` for a plan into `folder`. Gives its two files, and its last day. */
export async function madeUpInput(folder, plan) {
  const ask = await buildTruthTest(folder);
  const [input] = await ask('export', [plan]);
  const [events, declaration] = ['made-up.jsonl', 'made-up-declaration.json'].map((name) => path.join(folder, name));
  fs.writeFileSync(events, input.events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  fs.writeFileSync(declaration, JSON.stringify(input.declaration));
  return { events, declaration, until: input.events.at(-1).timestamp.slice(0, 10) };
}

/** A line for each entry under `key` in some results, after the plan that gives it again. */
export const linesOf = (results, key) =>
  results.flatMap((result) => result[key].map((line) => `${JSON.stringify(result.plan)}: ${line}`));

/** The share of the intervals of `shares` or of `runs` that held the truth. */
export function coverageOf(results, kind) {
  const intervals = results.flatMap((result) => result.intervals.filter(({ of }) => of === kind));
  return intervals.filter(({ holds }) => holds).length / intervals.length;
}
