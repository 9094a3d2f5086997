// Plays COUNT histories from SEED. Prints, as JSON, the shortest that it finds for the first promise that breaks.
import '../support/many-runs.mjs';
import fs from 'node:fs';
import fc from 'fast-check';
import { play } from './play.mjs';
import { histories } from './steps.mjs';

const [count, seed] = process.argv.slice(2).map(Number);

// Nothing in a history takes time or outlives it.
const noTimer = { unref: () => noTimer, refresh() {} };
Object.assign(globalThis, { setTimeout: () => noTimer, setInterval: () => noTimer });
process.stderr.write = () => true;

const { failed, numRuns, errorInstance, counterexample } = await fc.check(fc.asyncProperty(histories, play), {
  numRuns: count,
  seed,
});
const broken = failed ? { promise: errorInstance.message.split('\n')[0], history: counterexample[0] } : undefined;
fs.writeSync(1, JSON.stringify({ played: numRuns, broken }));
