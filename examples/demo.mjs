// `npm start`: runs the example tool in a temporary home, against a receiver on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const home = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-demo-'));
const cli = path.join(import.meta.dirname, '../dist/cli.js');
const receiver = spawn(process.execPath, [cli, 'listen', '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  receiver.kill();
  fs.rmSync(home, { recursive: true, force: true, maxRetries: 3 });
});

const received = [];
const lines = readline.createInterface({ input: receiver.stdout });
const [greeting] = await once(lines, 'line');
lines.on('line', (line) => received.push(line));

// A fresh environment: CI, DO_NOT_TRACK or a coding agent in the real one would rightly keep the demo silent.
const { PATH, TERM, NO_COLOR, SystemRoot } = process.env;
const env = {
  PATH,
  TERM,
  NO_COLOR,
  SystemRoot,
  HOME: home,
  USERPROFILE: home,
  POSTHOG_HOST: greeting.split(' ').at(-1),
};

async function acme(...args) {
  console.log(`\n$ acme ${args.map((arg) => (arg.includes(' ') ? `'${arg}'` : arg)).join(' ')}`);
  const tool = path.join(import.meta.dirname, 'acme.mjs');
  const [code] = await once(spawn(process.execPath, [tool, ...args], { env, cwd: home, stdio: 'inherit' }), 'exit');
  if (code !== 0) process.exit(code ?? 130);
}

if (!process.stdin.isTTY || !process.stderr.isTTY) await acme('telemetry', 'on');
await acme('build');

const agreed = fs.readdirSync(home, { recursive: true }).some((file) => file.endsWith('identity.json'));
if (agreed) {
  for (let tries = 0; !received.join().includes('build_finished'); tries++) {
    if (tries === 300) throw new Error('The event did not arrive.');
    await sleep(100);
  }
  await sleep(200);
  console.log(`\nacme has exited. The receiver got:\n${received.join('\n')}`);
  await acme('build', '--note', `failed in ${path.join(home, 'secret-project')}`);
} else {
  console.log('\nThere was no yes, so the receiver got nothing. Run npm start again and answer y to see the rest.');
}
await acme('telemetry', 'status');
process.exit();
