// Runs `askfirst init` in published tools, compares the result with their help, and records a run with it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { inSandbox, install, tarballIn } from './support.mjs';

/** For each package: its parser, the commands that its help lists (model-labelled), a line to run, and what that is. */
const TOOLS = {
  'markdownlint-cli@0.45': ['Commander', 'markdownlint', '-q -d none.md', 'markdownlint +dot +quiet'],
  'knex@3': [
    'Commander',
    `init, migrate:make, migrate:latest, migrate:up, migrate:rollback, migrate:down, migrate:to, migrate:before,
     migrate:currentVersion, migrate:list, migrate:unlock, seed:make, seed:run`,
    'init -x ts',
    'init +x',
  ],
  'cspell@8': [
    'Commander',
    'lint, trace, check, suggestions, link, link list, link add, link remove',
    'link ls',
    'link list',
  ],
  '@lerna-lite/cli@4': ['yargs', 'changed, diff, exec, init, list, publish, run, version, watch', 'ls -a', 'list +all'],
  'nyc@17': ['yargs', 'nyc, check-coverage, instrument, report, merge', 'report -r text', 'report +reporter'],
  'vite@6': ['cac', 'vite, build, optimize, preview', 'build -l silent', 'build +logLevel'],
  'bumpp@11': ['cac', 'bumpp', '-y -a', 'bumpp +all +yes'],
  'nypm@0.6': [
    'citty',
    'install, i, add, remove, rm, uninstall, un, detect, dedupe, run',
    'detect --cwd .',
    'detect +cwd',
  ],
  'unbuild@3': ['citty', 'unbuild', '--stub', 'unbuild +stub'],
  '@mockoon/cli@9': [
    'oclif',
    'dockerize, export, import, mcp, start, validate',
    'validate -d none.json',
    'validate +data',
  ],
  'prettier@3': ['hand', 'prettier', '-c --no-semi none.js', 'prettier +check +no-semi'],
  '@changesets/cli@2': ['hand', 'init, add, version, publish, status, pre, tag', 'status --verbose', 'status +verbose'],
  'rimraf@6': ['hand', 'rimraf', '-g none', 'rimraf +glob'],
};

const NEVER_DECLARED = ['--help', '--version'];

/** Returns the long flags that start a row of `help` or stand in brackets. It shares no code with `init`. */
function longFlagsIn(help) {
  const inRows = help.match(/^ *(-\w,? +)?--[\w.[\]-]+(,? --[\w-]+)*/gm) ?? [];
  const flags = [...inRows, ...(help.match(/\[--[\w-]+/g) ?? [])].join(' ').match(/--(\[no-\])?[\w.-]*\w/g) ?? [];
  return flags.map((flag) => flag.replace('[no-]', '')).filter((flag) => !NEVER_DECLARED.includes(flag));
}

const adopt = (folder, spec) => async (box, server) => {
  const [, labelled, line, truth] = TOOLS[spec];
  const cwd = path.join(folder, 'node_modules', spec.replace(/@[\d.]+$/, ''));
  const { stdout } = await box.askfirst(['init', '--subcommands'], { cwd });
  const [file] = /telemetry\.[cm]js/.exec(stdout);
  const { options } = JSON.parse((await box.askfirst(['docs', file, '--json'], { cwd })).stdout);
  const entry = path.join(cwd, /In (\S+)/.exec(stdout)[1]);

  const commands = labelled.split(/,\s+/);
  let help = '';
  for (const command of ['', ...commands.filter((each) => each !== options.name)]) {
    const run = await box.exec(process.execPath, [entry, ...command.split(' ').filter(Boolean), '--help']);
    help += stripVTControlCharacters(`${run.stdout}\n${run.stderr}\n`).replaceAll('`', '');
  }
  const declared = [
    ...options.flags.map((flag) => `${flag.length > 1 ? '--' : '-'}${flag}`),
    ...Object.keys(options.aliases),
  ];
  const listed = [...commands, ...new Set(longFlagsIn(help))];
  const missed = listed.filter((name) => !options.commands.includes(name) && !declared.includes(name));
  const words = new Set(help.replace(/--\[no-\]([\w-]+)/g, '--$1 --no-$1').match(/[\w.:-]*\w/g));
  const invented = [
    ...options.commands.filter((command) => !commands.includes(command)),
    ...[...declared, ...Object.values(options.flagValues).flat()].filter((name) => !words.has(name.split(' ').at(-1))),
  ];
  assert.deepEqual(invented, []);
  assert.ok(missed.length <= listed.length * 0.05, `missed ${missed} of ${listed.length}`);

  // The entry point becomes the lines that `init` printed, around what it was.
  const main = entry.replace(/(\.[cm]?js)?$/, '-main$&');
  fs.renameSync(entry, main);
  const [lines] = /^ +(import|const) \{ telemetry.*?\}\);$/ms.exec(stdout);
  fs.writeFileSync(entry, lines.replace(/\/\/.*as with: /, '').replace('main.js', path.basename(main)));
  const declaration = path.join(cwd, file);
  fs.writeFileSync(declaration, fs.readFileSync(declaration, 'utf8').replace('http://127.0.0.1:4318', server.url));
  const run = (words) => box.exec(process.execPath, [entry, ...words.split(' ')]);
  await run('telemetry on');
  const { code } = await run(line);
  const { counts } = JSON.parse((await run('telemetry status --json')).stdout);
  const recorded = Object.entries(counts)
    .filter(([key]) => key.startsWith('command_'))
    .map(([key, { fields }]) => [key, ...Object.keys(fields.flags ?? {}).sort()].join(' +'));
  assert.deepEqual(recorded, [`command_${code === 0 ? 'executed' : 'failed'}:${truth}`]);
  assert.equal((await box.askfirst(['init', '--check', '--subcommands'], { cwd })).code, 0);
  return `${file}, ${listed.length - missed.length} of ${listed.length} names${missed.map((name) => `, not ${name}`).join('')}`;
};

export function init(project) {
  const folder = install(project, '--ignore-scripts', tarballIn(project), ...Object.keys(TOOLS));
  return Object.fromEntries(
    Object.entries(TOOLS).map(([spec, [parser]]) => [`${spec}, by ${parser}`, inSandbox(folder, adopt(folder, spec))]),
  );
}
