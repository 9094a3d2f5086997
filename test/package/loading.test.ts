import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { ASK_AND_CAPTURE, agreed, FLUSH, project, sandbox } from '../support/sandbox.js';

const DIST = path.join(project, 'node_modules/askfirst/dist');

/** Reports the package's files that are read besides the entry, and Node's modules that are loaded. */
const SPY = `
  const fs = process.getBuiltinModule('fs');
  const { readFileSync } = fs;
  const files = [];
  fs.readFileSync = (file, ...rest) => (/dist.[\\w+/-]+\\.cjs$/.test(file) && files.push(file.split('/').pop()), readFileSync(file, ...rest));
  process.on('exit', () => fs.writeFileSync('loaded', JSON.stringify({ files, modules: process.moduleLoadList })));`;

async function loadedBy(box, body, options = '') {
  const env = { NODE_OPTIONS: `--import=${box.write('spy.mjs', SPY)}` };
  const read = () => JSON.parse(fs.readFileSync(path.join(box.cwd, 'loaded'), 'utf8'));
  await box.exec(box.write('bare.mjs', 'console.log(1);'), [], { env });
  const bare = read();
  await box.run(body, { env, options });
  const { files, modules } = read();
  return { files, modules: modules.filter((name) => !bare.modules.includes(name)) };
}

const ENGINE = ['engine.cjs'];
const MEASURED = `commands: ['build'], tasks: ['shell'], counters: { calls: ['read'] }, milestones: ['first']`;
const MEASURING = `telemetry.run('build', () => telemetry.task('shell', () => telemetry.count('calls', 'read')));
  telemetry.reach('first');`;

it('loads the entry file alone, and none of Node, for a user who said no or a build with no key', async () => {
  const box = await sandbox();
  const everything = `${ASK_AND_CAPTURE} ${MEASURING} telemetry.active; ${FLUSH}`;
  expect(await loadedBy(box, everything, `${MEASURED}, destination: undefined`)).toEqual({ files: [], modules: [] });
  await box.telemetry(['off']);
  expect(await loadedBy(box, everything, MEASURED)).toEqual({ files: [], modules: [] });
  expect(fs.readFileSync(path.join(DIST, 'askfirst.js'), 'utf8')).not.toMatch(/^import\b/m);
});

it.each([
  ['DO_NOT_TRACK', `process.env.DO_NOT_TRACK = '1';`],
  ['its own variable', `process.env.ACME_TELEMETRY = '0';`],
  ['CI', `process.env.GITLAB_CI = 'true';`],
  ['a marker file', `process.getBuiltinModule('fs').writeFileSync('.do-not-track', '');`],
  ['the flag', `await telemetry.main(() => {}, { argv: ['--no-telemetry'] });`],
])('loads no more for a yes that is switched off by %s', async (_, turnOff) => {
  const box = await agreed({ options: MEASURED });
  const everything = `${turnOff} ${ASK_AND_CAPTURE} ${MEASURING} telemetry.active; ${FLUSH}`;
  expect(await loadedBy(box, everything)).toEqual({ files: [], modules: [] });
});

it('loads the engine alone to queue, measure or count', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  const { files, modules } = await loadedBy(box, ASK_AND_CAPTURE);
  expect(files).toEqual(ENGINE);
  expect(modules.join()).not.toMatch(/crypto|child_process|http|tls|zlib|dns/);
  await box.run('await telemetry.enable();', { options: MEASURED });
  expect((await loadedBy(box, MEASURING, MEASURED)).files).toEqual(ENGINE);
  const anonymous = `${MEASURED}, events: { built: { purpose: 'x' } }, anonymous: {}`;
  await box.run('await telemetry.enable();', { options: anonymous });
  // Only a release's first run needs more.
  expect((await loadedBy(box, ASK_AND_CAPTURE + MEASURING, anonymous)).files).toEqual([...ENGINE, 'manager.cjs']);
  expect((await loadedBy(box, ASK_AND_CAPTURE + MEASURING, anonymous)).files).toEqual(ENGINE);
});

it("loads the scanner's patterns for the first value that needs them", async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  expect((await loadedBy(box, `telemetry.capture('built', { note: 'Fine.' });`)).files).toEqual([
    ...ENGINE,
    'rules.cjs',
  ]);
  box.options += `, events: { built: { purpose: 'x', fields: { v: field.version() } } }`;
  await box.agree();
  expect((await loadedBy(box, `telemetry.capture('built', { v: '1.2.3' });`)).files).toEqual([...ENGINE, 'rules.cjs']);
});

it('sees a yes from another process once it looks again, and keeps what it was told while off', async () => {
  const box = await sandbox({ options: `delivery: 'manual'` });
  await box.telemetry(['off']);
  const turnOn = `process.getBuiltinModule('child_process').execFileSync(process.execPath, [process.argv[1], 'telemetry', 'on']);`;
  expect(await box.run(`${ASK_AND_CAPTURE} ${turnOn} ${ASK_AND_CAPTURE}`)).toBe('skipped\ninactive\nskipped\nqueued');

  const other = await sandbox({ options: `delivery: 'manual'` });
  await other.telemetry(['off']);
  await other.run(`await telemetry.ensureConsent({ installMethod: 'brew' }); await telemetry.enable(); ${FLUSH}`);
  expect(other.server.named('first_run')[0].properties.install_method).toBe('brew');
});

it.each([
  [/\.cjs$/, 'inactive\n{"sent":0,"pending":0}'],
  [/(?<!engine)\.cjs$/, 'queued\n{"sent":0,"pending":1}'],
])('leaves the host running when the files %s of the package are gone', async (gone, result) => {
  const box = await agreed();
  const copy = path.join(box.root, 'node_modules/askfirst');
  fs.cpSync(path.dirname(DIST), copy, { recursive: true, filter: (file) => !gone.test(file) });
  const body = `${ASK_AND_CAPTURE} ${FLUSH} console.log(telemetry.run('build', () => 7), await telemetry.disable());`;
  expect(await box.run(body)).toBe(`skipped\n${result}\n7 false`);
});

it('has a subcommand say so when our code cannot be loaded', async () => {
  const box = await sandbox();
  const filter = (file) => !file.endsWith('engine.cjs');
  fs.cpSync(path.dirname(DIST), path.join(box.root, 'node_modules/askfirst'), { recursive: true, filter });
  expect(await box.telemetry(['on'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('could not be loaded'),
  });
  expect(JSON.parse((await box.telemetry(['off', '--json'])).stderr).error.hint).toContain('ACME_TELEMETRY=0');
});

it("loads the terminal for a subcommand, and the sender's loop to send", async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  expect((await loadedBy(box, `await telemetry.command(['status']);`)).files).toEqual([
    ...ENGINE,
    'terminal.cjs',
    'manager.cjs',
  ]);
  expect((await loadedBy(box, ASK_AND_CAPTURE + FLUSH)).files).toEqual(
    expect.arrayContaining(['loop.cjs', 'posthog-node.cjs']),
  );
});
