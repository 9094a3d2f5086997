// `askfirst init` from the packed package, on real processes.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { isRunning } from '../../../src/platform/processes.js';
import { LOCAL } from '../../support/manual.js';
import { root } from '../../support/packed.mjs';
import { project, sandbox } from '../../support/sandbox.js';
import { node, QUESTION, terminal } from '../../support/terminal.js';

const CLI = `${project}/node_modules/askfirst/dist/cli.js`;

const HELP = `Usage: acme <command>

Commands:
  build|b  Build it
  serve    Serve it

Options:
  -m, --mode <dev|prod>  The mode
  -h, --help             Show this
`;
const TOOL = `const [word] = process.argv.slice(2);
if (word === '--help') console.log(${JSON.stringify(HELP)});
else if (process.argv.includes('--help')) console.log('Options:\\n  --only-' + word + '  Its own');
else if (process.argv.includes('--only-build')) throw new RangeError('no');
else console.log('Built.');`;

async function packageWith(source = TOOL, manifest = {}) {
  const box = await sandbox();
  const at = (name) => path.join(box.cwd, name);
  const json = { name: '@scope/acme', version: '1.4.0', bin: 'bin/acme.js', files: ['bin'], ...manifest };
  fs.mkdirSync(at('bin'));
  fs.writeFileSync(at('package.json'), JSON.stringify(json));
  fs.writeFileSync(at('bin/acme.js'), `#!/usr/bin/env node\n${source}`);
  const tmp = path.join(box.root, 'tmp');
  fs.mkdirSync(tmp);
  box.env.TMPDIR = tmp;
  const declared = async (file = 'telemetry.cjs') =>
    JSON.parse((await box.askfirst(['docs', file, '--json'])).stdout).options;
  return { box, at, tmp, declared, read: (name) => fs.readFileSync(at(name), 'utf8') };
}

const unwrapped = (text) => text.replace(/\s+/g, ' ');

it.each([
  ['module', 'telemetry.mjs'],
  ['commonjs', 'telemetry.cjs'],
])('writes a declaration for a package of type %s, with which the printed lines record a run', async (type, file) => {
  const { box, at, read } = await packageWith(TOOL, { type });
  const before = [read('package.json'), read('bin/acme.js')];
  const { code, stdout } = await box.askfirst(['init', '--subcommands']);
  expect([code, read('package.json'), read('bin/acme.js')]).toEqual([0, ...before]);
  expect([fs.readdirSync(box.cwd).sort(), box.files()]).toEqual([['bin', 'package.json', file], []]);
  expect(unwrapped(stdout)).toContain(`Add "${file}" to "files"`);

  const [lines] = /^ +(import|const) \{ telemetry.*?\}\);$/ms.exec(stdout);
  fs.writeFileSync(
    at('bin/acme.js'),
    lines.replace(/\/\/.*/, () => TOOL),
  );
  fs.writeFileSync(at(file), read(file).replace(LOCAL, box.server.url));
  fs.writeFileSync(at('package.json'), read('package.json').replace('1.4.0', '1.5.0'));
  const session = terminal(box, node('bin/acme.js', 'b -m prod --only-build'));
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=1');
  const { counts } = JSON.parse((await box.exec('bin/acme.js', ['telemetry', 'status', '--json'])).stdout);
  expect(counts['command_failed:build'].fields).toMatchObject({
    flags: { mode: 1, 'only-build': 1 },
    flag_values: { 'mode=prod': 1 },
    error_code: { RangeError: 1 },
  });
  expect(Object.keys(counts['command_failed:build'].fields.where)[0]).toMatch(/^bin\/acme\.js:\d+/);
  await expect
    .poll(() => JSON.stringify(box.server.accepted))
    .toMatch(/release_first_run.*1\.5\.0|1\.5\.0.*release_first_run/);
  expect(await box.askfirst(['init', '--check', '--subcommands'])).toMatchObject({ code: 0, stderr: '' });
});

it('reads the commands, aliases and flags of an oclif tool', async () => {
  const { box, at, declared } = await packageWith();
  fs.cpSync(path.join(root, 'examples/oclif'), box.cwd, { recursive: true });
  const manifest = JSON.parse(fs.readFileSync(at('package.json'), 'utf8'));
  fs.writeFileSync(at('package.json'), JSON.stringify({ ...manifest, bin: { acme: 'run.js' } }));
  await box.askfirst(['init', '--subcommands']);
  expect(await declared('telemetry.mjs')).toMatchObject({
    commands: ['build'],
    flags: ['watch', 'config'],
    aliases: { b: 'build' },
  });
});

it('gives a tool that ignores --help nothing of the maintainer to act on, and leaves nothing behind', async () => {
  const { box, tmp } = await packageWith(`const fs = require('fs');
    const places = [process.cwd(), require('os').homedir(), process.env.ACME_TELEMETRY_DIR];
    fs.writeFileSync('litter', ''); fs.writeFileSync(places[1] + '/litter', '');
    const child = require('child_process').spawn('sleep', ['600'], { stdio: 'inherit' }); child.unref();
    const seen = { places, env: process.env, input: fs.readFileSync(0, 'utf8'), child: child.pid };
    fs.appendFileSync(__dirname + '/seen', JSON.stringify(seen));`);
  const env = { XDG_CONFIG_HOME: box.home, NPM_TOKEN: 'northwind' };
  await box.askfirst(['init'], { env, input: 'y\n' });
  const seen = JSON.parse(fs.readFileSync(path.join(box.cwd, 'bin/seen'), 'utf8'));
  expect(seen.places.filter((place) => !place.startsWith(tmp))).toEqual([]);
  expect([seen.input, seen.env.NPM_TOKEN, seen.env.XDG_CONFIG_HOME]).toEqual(['', undefined, undefined]);
  expect([fs.readdirSync(tmp), box.files(), fs.existsSync(path.join(box.cwd, 'litter'))]).toEqual([[], [], false]);
  await expect.poll(() => isRunning(seen.child)).toBe(false);
});

it.each([
  ['has no bin', '', { bin: undefined }, 'package.json has no "bin"'],
  ['is not built', '', { bin: 'dist/cli.js' }, 'dist/cli.js, the "bin" of package.json, does not exist'],
  ['fails', `require('missing')`, {}, `"acme --help" exited with 1. It printed: Error: Cannot find module 'missing'`],
  ['hangs', 'setInterval(() => {}, 99)', {}, '"acme --help" did not end within 10 seconds'],
  [
    'never stops printing',
    `for (;;) try { require('fs').writeSync(1, 'y'.repeat(999)) } catch {}`,
    {},
    'printed without end',
  ],
  ['has no help', `console.log('Built.')`, { version: undefined }, 'listed no command or flag. It printed: Built.'],
])('says so if the tool %s, and writes a declaration to fill in', async (_, source, manifest, message) => {
  const { box, tmp, declared } = await packageWith(source, manifest);
  const { code, stdout } = await box.askfirst(['init']);
  expect(unwrapped(stdout)).toContain(message);
  expect(unwrapped(stdout)).toContain('Fill in its commands and flags.');
  expect([code, fs.readdirSync(tmp)]).toEqual([0, []]);
  expect(await declared()).toMatchObject({ name: 'acme', commands: ['acme'], flags: [] });
});

it('reads help that comes on stderr with an exit code, and a package.json with a byte order mark', async () => {
  const { box, at, read, declared } = await packageWith(`console.error(${JSON.stringify(HELP)}); process.exit(2);`);
  fs.writeFileSync(at('package.json'), `\ufeff${read('package.json')}`);
  await box.askfirst(['init', '--subcommands']);
  expect(await declared()).toMatchObject({ commands: ['build', 'serve'], flags: ['mode'] });
});

it('runs no subcommand unasked, says so, and overwrites nothing', async () => {
  const { box, at, read } = await packageWith(
    `require('fs').appendFileSync(__dirname + '/ran', process.argv.slice(2) + ';'); ${TOOL}`,
  );
  expect((await box.askfirst(['init'], { input: 'y\n' })).stdout).toContain('The help of the commands was not read');
  fs.writeFileSync(at('telemetry.cjs'), 'mine');
  expect(await box.askfirst(['init'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('telemetry.cjs exists'),
  });
  expect([read('telemetry.cjs'), read('bin/ran')]).toEqual(['mine', '--help;']);
});

it('takes the command that is named like the package, or the one after --bin', async () => {
  const { box, at, declared } = await packageWith(TOOL, { bin: { other: 'bin/other.js', acme: 'bin/acme.js' } });
  expect(unwrapped((await box.askfirst(['init'])).stdout)).toContain('For other, give its name after --bin.');
  expect(await declared()).toMatchObject({ name: 'acme' });
  fs.rmSync(at('telemetry.cjs'));
  expect((await box.askfirst(['init', '--bin', 'typo'])).code).toBe(2);
  await box.askfirst(['init', '--bin', 'other']);
  expect(await declared()).toMatchObject({ name: 'other' });
});

it('fails --check for a name that is not declared, and for help that cannot be read', async () => {
  const { box, at, read } = await packageWith();
  expect((await box.askfirst(['init', '--check'])).code).toBe(5);
  await box.askfirst(['init']);
  const written = read('telemetry.cjs');
  expect((await box.askfirst(['init', '--check'])).code).toBe(0);
  const missing = async (...args) => {
    const { code, stderr } = await box.askfirst(['init', '--check', ...args]);
    return [code, stderr.match(/(?<=^ {2}).*/gm)];
  };
  expect(await missing('--subcommands')).toEqual([1, ['--only-build', '--only-serve']]);
  fs.writeFileSync(at('bin/acme.js'), TOOL.replace('serve ', 'deploy'));
  expect(await missing('telemetry.cjs')).toEqual([1, ['deploy']]);
  fs.writeFileSync(at('bin/acme.js'), 'process.exit(3)');
  expect(await missing()).toEqual([1, null]);
  expect(read('telemetry.cjs')).toBe(written);
});

describe('in a terminal', () => {
  it('asks before it runs subcommands, and about servers and a single use', async () => {
    const { box, declared } = await packageWith();
    const session = terminal(box, node(CLI, 'init'));
    await session.answers('Run them?', 'y\r');
    await session.answers('for none:', 'srve\r');
    await session.answers('not list srve', 'serve, only-build\r');
    await session.answers('only once', 'y\r');
    await session.sees('exit=0');
    const declaration = await declared();
    expect(declaration).toMatchObject({ longRunning: ['serve', '--only-build'], identity: 'none' });
    expect(declaration.anonymous).toBeUndefined();
  });

  it('takes Enter for no, no servers and anonymous mode', async () => {
    const { box, declared } = await packageWith();
    const session = terminal(box, node(CLI, 'init'));
    await session.answers('Run them?', '\r\r\r');
    await session.sees('exit=0');
    expect(await declared()).toMatchObject({ flags: ['mode'], longRunning: [], anonymous: {} });
  });

  it('stops the tool and writes nothing at Ctrl-C', async () => {
    const { box, at, tmp, read } = await packageWith(
      `require('fs').writeFileSync(__dirname + '/pid', '' + process.pid); setInterval(() => {}, 99);`,
    );
    const session = terminal(box, `exec ${process.execPath} ${CLI} init`);
    await expect.poll(() => read('bin/pid')).toMatch(/\d/);
    session.type('\x03');
    expect(await session.done).toMatchObject({ exitCode: 130 });
    await expect.poll(() => isRunning(Number(read('bin/pid')))).toBe(false);
    expect([fs.existsSync(at('telemetry.cjs')), fs.readdirSync(tmp)]).toEqual([false, []]);
  });
});
