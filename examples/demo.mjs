// `npm start`: runs the example tool in a temporary home, against `askfirst serve` on loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { madeUpInput } from '../test/truth/index.mjs';

const here = (name) => path.join(import.meta.dirname, name);
const cli = here('../dist/cli.js');
const home = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-demo-'));
const data = path.join(home, 'events');

// A fresh environment: CI, DO_NOT_TRACK or a coding agent in the real one would rightly keep the demo silent.
const { PATH, TERM, NO_COLOR, SystemRoot } = process.env;
const env = { PATH, TERM, NO_COLOR, SystemRoot, HOME: home, USERPROFILE: home };

const declarations = ['acme', 'anonymous'].flatMap((name) => ['--declaration', here(`${name}-telemetry.mjs`)]);
const serve = [cli, 'serve', ...declarations, '--data', data, '--port', '0'];
const receiver = spawn(process.execPath, serve, { env, stdio: ['ignore', 'pipe', 'inherit'] });
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  receiver.kill();
  fs.rmSync(home, { recursive: true, force: true, maxRetries: 3 });
});
const [greeting] = await once(readline.createInterface({ input: receiver.stdout }), 'line');
env.POSTHOG_HOST = greeting.split(' ').at(-1);

/** The events in the receiver's folder. */
function received() {
  const files = fs.readdirSync(data).filter((name) => name.endsWith('.jsonl'));
  const lines = files.flatMap((name) => fs.readFileSync(path.join(data, name), 'utf8').match(/.+\n/g) ?? []);
  return lines.map((line) => JSON.parse(line));
}

const step = (title) => console.log(`\n== ${title}`);

async function run(example, args, stdin = 'inherit') {
  console.log(`$ acme ${args.map((arg) => (arg.includes(' ') ? `'${arg}'` : arg)).join(' ')}`);
  const command = [here(example), ...args];
  const [code] = await once(
    spawn(process.execPath, command, { env, cwd: home, stdio: [stdin, 'inherit', 'inherit'] }),
    'exit',
  );
  if (code !== 0) process.exit(code ?? 130);
}

async function arrival(name) {
  for (let tries = 0; tries < 300; tries++) {
    const event = received().find((sent) => sent.event === name);
    if (event) return event;
    await sleep(100);
  }
  throw new Error(`${name} did not arrive.`);
}

step('1. The question');
if (!process.stdin.isTTY || !process.stderr.isTTY) await run('acme.mjs', ['telemetry', 'on']);
await run('acme.mjs', ['build']);
if (!fs.readdirSync(home, { recursive: true }).some((file) => file.endsWith('identity.json'))) {
  await run('acme.mjs', ['telemetry', 'status']);
  console.log('\nThere was no yes, so the receiver got nothing. Run npm start again and answer y to see the rest.');
  process.exit();
}

step('2. Events, delivered after acme has exited');
await arrival('command_executed');
const { target, files, took } = (await arrival('build_finished')).properties;
console.log(
  `The receiver got ${received()
    .map(({ event }) => event)
    .join(', ')}.`,
);
console.log(`The build's target was ${target}, its files ${files}, and it took ${took} ms.`);

step('3. A leak, which the scanner stops');
await run('acme.mjs', ['build', '--note', `failed in ${path.join(home, 'secret')}`]);

step('4. The next version is anonymous: it deletes the ID, and only counts');
// Without a terminal it does not ask about first runs, and sends what the earlier yes covers.
await run('anonymous.mjs', ['build', 'node'], 'ignore');
await run('anonymous.mjs', ['telemetry', 'send']);
const { counts } = (await arrival('usage_summary')).properties;
console.log(`The receiver got one summary, with counts of ${Object.keys(counts).join(' and ')}.`);

step('5. A report on MADE-UP DATA: 180 installs, and a fault in the last release');
const { events, declaration, until } = await madeUpInput(home, { seed: 1, installs: 180, days: 24, fault: 'throws' });
console.log('$ askfirst report --check');
const options = ['--declaration', declaration, '--until', until, '--title', 'How acme is used (made-up data)'];
const report = [cli, 'report', events, '--check', ...options];
const { stdout } = spawnSync(process.execPath, report, { env, stdio: ['ignore', 'pipe', 'inherit'] });
const page = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-report-')), 'report.html');
fs.writeFileSync(page, stdout);
console.log(`The whole page: ${page}`);
process.exit();
