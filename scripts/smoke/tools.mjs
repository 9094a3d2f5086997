// Runs each line of `published.mjs` in a terminal, before and after its tool adopts askfirst.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { spawn } from '@lydell/node-pty';
import { PUBLISHED } from './published.mjs';
import { inSandbox, install, tarballIn, until } from './support.mjs';

/** A person takes longer than this to press Ctrl-C, and so long must a run last to be reported when it is killed. */
const PATIENCE_MS = 2500;

/** A new git repository with the tool's files, in the working folder. */
async function setUp(box, { files }) {
  fs.rmSync(box.cwd, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(box.cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(box.cwd, name), text);
  }
  const identity = 'git config user.name acme && git config user.email acme@example.com';
  const { code } = await box.exec('sh', [
    '-c',
    `git init -qb main && ${identity} && git add . && git commit -qm start`,
  ]);
  assert.equal(code, 0);
}

/** The output without what differs from run to run: numbers, random IDs and stack frames. The adapter adds a line of help. */
function steady(output) {
  const lines = stripVTControlCharacters(output).split(/\r*\n/);
  return lines
    .filter((line) => !/^\s+at |^ {2}telemetry /.test(line))
    .map((line) => line.replace(/\b[\da-f-]{7,}\b|[\d.]+/g, '0'));
}

/** Types a line in a terminal. Gives what it printed, and how it ended. */
async function type(box, program, line, interruptAt) {
  const pty = spawn(program, line.split(' '), { cols: 120, rows: 50, cwd: box.cwd, env: box.env });
  let output = '';
  pty.onData((text) => {
    output += text;
  });
  const watchdog = setTimeout(() => pty.kill('SIGKILL'), 30_000);
  const ended = new Promise((resolve) => pty.onExit(resolve)).finally(() => clearTimeout(watchdog));
  if (interruptAt !== undefined) {
    await until(() => output.includes(interruptAt));
    await sleep(PATIENCE_MS);
    pty.write('\x03');
  }
  return { ...(await ended), output: steady(output) };
}

/** Makes the tool's `edits`, in which OPTIONS are the options and TELEMETRY is the instance. */
function adopt(folder, name, { options, edits }, url) {
  const declaration = path.join(folder, `${name}.cjs`);
  fs.writeFileSync(
    declaration,
    `const { createTelemetry, posthog } = require('askfirst');
    const destination = posthog({ key: 'phc_test', host: '${url}' });
    exports.OPTIONS = { name: '${name}', version: '1.0.0', destination, ...${JSON.stringify(options ?? {})} };
    exports.TELEMETRY = ${options ? 'createTelemetry(exports.OPTIONS)' : 'undefined'};`,
  );
  const load = `process.getBuiltinModule('node:module').createRequire('${declaration}')('${declaration}')`;
  for (const [pattern, from, to] of edits) {
    const [parent, [start]] = [
      path.join(folder, 'node_modules', path.dirname(pattern)),
      path.basename(pattern).split('*'),
    ];
    const file = path.join(
      parent,
      fs.readdirSync(parent).find((entry) => entry.startsWith(start)),
    );
    const source = fs.readFileSync(file, 'utf8');
    const edited = source.replace(from, to.replace(/TELEMETRY|OPTIONS/, `${load}.$&`));
    assert.notEqual(edited, source, `${pattern} has changed`);
    fs.writeFileSync(file, edited);
  }
}

function inWords({ event, properties: { command, flags = [], outcome } }) {
  return [command, ...flags.map((flag) => `+${flag}`), event === 'command_executed' ? 'ok' : outcome].join(' ');
}

const compare = (folder, name, tool) => async (box, server) => {
  const program = path.join(folder, 'node_modules/.bin', tool.bin);
  box.env.npm_config_update_notifier = 'false';
  const printJson = async (...args) => JSON.parse((await box.exec(program, ['telemetry', ...args, '--json'])).stdout);

  /** The runs that have arrived since the last call. `--help` is the next run, which reports a killed one. */
  async function recorded() {
    await box.exec(program, ['--help']);
    await until(async () => (await printJson('status')).queued === 0);
    const runs = server.accepted.splice(0).filter(({ event }) => event.startsWith('command_'));
    return runs.map(inWords).join(', ') || 'no run';
  }

  const before = [];
  await setUp(box, tool);
  for (const [line, , interruptAt] of tool.lines) before.push(await type(box, program, line, interruptAt));

  adopt(folder, name, tool, server.url);
  await setUp(box, tool);
  await printJson('on');
  const faults = [];
  for (const [at, [line, truth, interruptAt]] of tool.lines.entries()) {
    assert.deepEqual({ line, ...(await type(box, program, line, interruptAt)) }, { line, ...before[at] });
    const found = await recorded();
    const typed = `${tool.bin} ${line}${interruptAt === undefined ? '' : ', Ctrl-C'}`;
    console.log(`          ${typed.padEnd(68)} ${found}`);
    if (found !== truth) faults.push(`${typed}: ${found}, and not ${truth}`);
  }
  assert.deepEqual(faults, []);
  assert.equal((await printJson('off')).reason, 'declined');
  return `${tool.lines.length} lines`;
};

export function tools(project) {
  const specs = Object.values(PUBLISHED).flatMap((tool) => tool.specs);
  const folder = install(project, '--ignore-scripts', tarballIn(project), ...specs);
  return Object.fromEntries(
    Object.entries(PUBLISHED).map(([name, tool]) => [
      `${name}, on ${tool.parser}`,
      inSandbox(folder, compare(folder, name, tool)),
    ]),
  );
}
