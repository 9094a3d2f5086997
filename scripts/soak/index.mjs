// `npm run soak`: promises 3 and 5, and anonymous mode, under load and random faults, on loopback. Exits with 1 if one is broken.
import { installPacked, removeProject } from '../packed.mjs';
import { sendersUnder } from '../senders.mjs';
import { counting } from './counting.mjs';
import { keeping } from './keeping.mjs';
import { withdrawing } from './withdrawing.mjs';

const LIMIT_MS = 12 * 60_000;

const project = installPacked();
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const pid of sendersUnder(project)) process.kill(pid, 'SIGKILL');
  removeProject(project);
});
setTimeout(() => {
  console.error('The soak ran out of time.');
  process.exit(1);
}, LIMIT_MS).unref();

for (const [title, phase] of [
  ['Queued means kept', keeping],
  ['No means now', withdrawing],
  ['Counted once', counting],
]) {
  const start = Date.now();
  const { figures, faults } = await phase(project);
  console.log(`\n${title} (${Math.round((Date.now() - start) / 1000)} s)`);
  for (const [name, value] of Object.entries({ ...figures, ...faults })) {
    console.log(`  ${name.padEnd(52)}${String(value).padStart(8)}${faults[name] ? '  BROKEN' : ''}`);
    if (faults[name]) process.exitCode = 1;
  }
}
