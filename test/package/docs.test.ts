import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../../scripts/packed.mjs';
import { addressOf } from '../../scripts/serving.mjs';
import { agreed, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';
import { toJavaScript, typeErrors } from '../support/typescript.js';

const LOCAL = 'http://127.0.0.1:4318';
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const DOCS = fs
  .readdirSync(path.join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const examplesOn = (page) => [...read(page).matchAll(/^```[jt]s\n(.*?)^```/gms)].map(([, source]) => source);
const runnable = (box, source) => box.write('example.mjs', toJavaScript(source).replaceAll(LOCAL, box.server.url));
const [DECLARATION, MAIN, OWN_EVENTS, COMMANDER] = examplesOn('README.md');

/** The README's two files, in the sandbox's own folder. */
function firstExample(box, url, declaration = DECLARATION) {
  box.write('telemetry.mjs', declaration.replaceAll(LOCAL, url));
  return box.write('acme.mjs', MAIN);
}

it('compiles every example', async () => {
  const box = await sandbox();
  box.write('telemetry.mjs', DECLARATION);
  const sources = ['README.md', ...DOCS].flatMap(examplesOn);
  expect(
    typeErrors(
      sources.map((source, at) => box.write(`example-${at}.mts`, source)),
      ['node'],
    ),
  ).toEqual([]);
});

it.each([
  ['command_executed', `${DECLARATION.replace('anonymous: {},', '')}${MAIN.replace(/^import.*/, '')}`],
  ['command_executed', COMMANDER],
  ['build_finished', OWN_EVENTS],
])("delivers %s from the README's example after a yes, with no flush", async (event, source) => {
  const box = await sandbox();
  expect(source).not.toContain('flush');
  const session = terminal(box, node(runnable(box, source), 'build'));
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=0');
  await expect
    .poll(() => box.server.accepted.map((sent) => sent.scopeLogs[0].logRecords[0].eventName))
    .toEqual(['first_run', event]);
});

it('marks all that the adapter adds to a working Commander program', async () => {
  const box = await sandbox();
  expect(COMMANDER.match(/\/\/ \+$/gm)).toHaveLength(4);
  const plain = runnable(box, COMMANDER.replace(/.*\/\/ \+$/gm, ''));
  expect(await box.exec(plain, ['build'])).toMatchObject({ stdout: 'Built.\n', stderr: '' });
});

it("shows a user's own run in a report, by the README's commands", async () => {
  const box = await sandbox();
  const [, serve, use] = [...read('README.md').matchAll(/^```sh\n(.*?)^```/gms)].map(([, commands]) =>
    commands.replaceAll('npx askfirst', 'node ../node_modules/askfirst/dist/cli.js').trim(),
  );
  firstExample(box, LOCAL);
  firstExample(box, await addressOf(box.start('sh', ['-c', `exec ${serve} --port 0`], { cwd: box.root })));
  const session = terminal(box, `cd ${box.root} && sh -e ${box.write('use.sh', use)}; echo exit=$?`);
  await session.answers(QUESTION, 'y\r');
  await session.sees('exit=0');
  expect(session.screen()).toContain('Sent 1 summary');
  const page = fs.readFileSync(path.join(box.root, 'report.html'), 'utf8');
  expect(page).toMatch(/1\.4 is the first release.*<th scope="row">build<\/th><td>1<\/td>/s);
});

it('draws the real prompt of the first example', async () => {
  const box = await sandbox();
  const session = terminal(box, node(firstExample(box, box.server.url), 'build'));
  await session.sees(QUESTION);
  const notice = session.screen().replace(box.server.url, LOCAL).split('? Send')[0];
  expect(notice).not.toContain('free text');
  expect(read('docs/prompt.svg').replace(/<[^>]*>/g, '')).toContain(notice.trim().replace(/\n+/g, '\n'));
});

it.each(DOCS.flatMap((page) => examplesOn(page).map((source) => [page, source])))(
  'runs the example on %s',
  async (_, source) => {
    const box = await sandbox();
    expect(await box.exec(runnable(box, source), [], { env: { CI: 'true' } })).toMatchObject({ code: 0, stderr: '' });
  },
);

it('documents each subcommand, flag and key of the status', async () => {
  const box = await agreed({ options: 'feedback: true, events: {}, anonymous: {}' });
  const usages = (await box.telemetry(['--help'])).stdout.match(/(?<=^ {2})[a-z]\S*( \S+)*/gm);
  expect(usages).toHaveLength(9);
  for (const word of [...usages, ...Object.keys(await box.status())]) {
    expect(read('docs/subcommands.md').replaceAll('\\|', '|')).toContain(`\`${word}\``);
  }
  const sections = ['cli', 'receiver'].flatMap((page) => read(`docs/${page}.md`).split('\n## '));
  for (const tool of ['docs', 'scan', 'listen', 'serve', 'erase']) {
    const section = sections.find((text) => text.startsWith(`\`askfirst ${tool}`));
    const flagsIn = (text) => new Set(text.match(/(?<=^ {2}|^\| `)--[a-z-]+/gm));
    expect(flagsIn(section)).toEqual(flagsIn((await box.askfirst([tool, '--help'])).stdout));
  }
});

it.each(['README.md', 'SECURITY.md', ...DOCS])('has no broken link on %s', (page) => {
  const anchorsOn = (file) =>
    read(file)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = [...read(page).matchAll(/\]\((?!https:)([^#)]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return !fs.existsSync(path.join(root, target)) || (anchor && !anchorsOn(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
