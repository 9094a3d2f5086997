import fs from 'node:fs';
import { expect, it } from 'vitest';
import { CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';

const OPTIONS = `commands: ['build'], tasks: ['shell'], counters: { calls: ['read'] }, milestones: ['first']`;

/** Reports each kind of system resource that the process creates, and each draw of an ID. */
const SPY = `
  import { createHook } from 'node:async_hooks';
  import fs from 'node:fs';
  const seen = new Set();
  createHook({ init: (_, type) => /TCP|UDP|PROCESS|GETADDR|QUERY|DNS|WORKER|TLS/.test(type) && seen.add(type) }).enable();
  const { openSync } = fs;
  fs.openSync = (file, ...rest) => (file === '/dev/urandom' && seen.add('RANDOM'), openSync(file, ...rest));
  process.on('exit', () => fs.writeFileSync('seen', [...seen].sort().join()));`;

const EVERYTHING = `await telemetry.ensureConsent(); ${CAPTURE}
  await telemetry.run('build', async () => telemetry.task('shell', () => telemetry.count('calls', 'read')));
  telemetry.reach('first'); telemetry.status(); telemetry.preview(); telemetry.history(); await telemetry.purge(); ${FLUSH}`;

async function resourcesOf(box, body) {
  await box.run(body, { env: { NODE_OPTIONS: `--import=${box.write('spy.mjs', SPY)}` } });
  return fs.readFileSync(`${box.cwd}/seen`, 'utf8');
}

it('leaves no ID, socket, child process or file but the decision without a yes', async () => {
  const box = await sandbox({ options: OPTIONS });
  expect(await resourcesOf(box, EVERYTHING)).toBe('');
  expect(box.files()).toEqual([box.record]);
  expect(JSON.parse(fs.readFileSync(box.record, 'utf8'))).toEqual({
    version: 1,
    decided: true,
    enabled: false,
    by: 'skip',
    lapses: true,
    at: expect.any(String),
  });
  expect(box.server.connections).toBe(0);

  // The same spy does see all of it after a yes.
  await box.agree();
  box.options += `, delivery: 'inline'`;
  expect(await resourcesOf(box, CAPTURE + FLUSH)).toMatch(/RANDOM.*TCPWRAP.*WORKER/);
  box.options = OPTIONS;
  expect(await resourcesOf(box, CAPTURE)).toContain('PROCESSWRAP');
});

it('does not compute values while off', async () => {
  const box = await sandbox();
  expect(await box.run(`console.log(telemetry.capture('built', () => { console.log('called'); }).outcome);`)).toBe(
    'inactive',
  );
});

it('never sends what was captured before the yes', async () => {
  const box = await sandbox({ options: `delivery: 'manual'` });
  expect(await box.run(`${CAPTURE} await telemetry.enable(); ${FLUSH}`)).toBe('inactive\n{"sent":1,"pending":0}');
  expect(box.server.accepted.map(({ event }) => event)).toEqual(['first_run']);
});
