// `npm run soak [-- PART…]`: the promises under load and random faults, on loopback. Exits with 1 if one is broken.
import { installPacked, removeProject } from '../../test/support/packed.mjs';
import { sendersUnder } from '../../test/support/senders.mjs';
import { counting } from './counting.mjs';
import { histories } from './histories.mjs';
import { keeping } from './keeping.mjs';
import { lagging } from './lagging.mjs';
import { linking } from './linking.mjs';
import { receiving } from './receiving.mjs';
import { simulations } from './simulations.mjs';
import { truth, truthOfSummaries } from './truth.mjs';
import { withdrawing } from './withdrawing.mjs';

/** This only ends a part that hangs. The longest takes about half of it, and must also pass on a busy machine. */
const LIMIT_MS = 30 * 60_000;

const PARTS = {
  keeping,
  withdrawing,
  counting,
  receiving,
  lagging,
  histories,
  truth,
  'truth-summaries': truthOfSummaries,
  linking,
  simulations,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!wanted.every((name) => name in PARTS)) throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}`);

const project = installPacked();
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const pid of sendersUnder(project)) process.kill(pid, 'SIGKILL');
  removeProject(project);
});

for (const part of wanted) {
  const start = Date.now();
  const limit = setTimeout(() => {
    console.error(`The part ${part} of the soak did not end in ${LIMIT_MS / 60_000} minutes.`);
    process.exit(1);
  }, LIMIT_MS);
  const { figures, faults } = await PARTS[part](project);
  clearTimeout(limit);
  console.log(`\n${part} (${Math.round((Date.now() - start) / 1000)} s)`);
  for (const [name, value] of Object.entries({ ...figures, ...faults })) {
    console.log(`  ${name.padEnd(55)} ${String(value).padStart(8)}${faults[name] ? '  BROKEN' : ''}`);
    if (faults[name]) process.exitCode = 1;
  }
}
