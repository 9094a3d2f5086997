// Plays each page of the manual from top to bottom, as a reader would, with the packed package.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { blocksOn, LOCAL, PAGES } from '../support/manual.js';
import { root } from '../support/packed.mjs';
import { project, sandbox } from '../support/sandbox.js';
import { addressOf } from '../support/serving.mjs';
import { QUESTION, terminal } from '../support/terminal.js';
import { toJavaScript, typeErrors } from '../support/typescript.js';
import { deploy, TOKEN } from '../support/worker.mjs';

const PROGRAMS = {
  npx: 'exec "$@"',
  askfirst: `exec node ${project}/node_modules/askfirst/dist/cli.js "$@"`,
  tsc: `exec node ${root}/node_modules/typescript/bin/tsc "$@"`,
  acme: 'exec node acme.mjs "$@"',
};
const MANIFEST = { name: 'acme', version: '1.4.0', type: 'module', bin: 'acme.mjs' };
const HELP = 'Commands:\n  build  Build\n  db migrate  Migrate\n\nOptions:\n  --watch  Watch';
const TSCONFIG = { compilerOptions: { strict: true, module: 'nodenext', rootDir: 'src', outDir: 'dist', types: [] } };

/** A project with the README's two files. Its examples send to the test's server, until a page starts a receiver. */
async function reader(page) {
  const box = await sandbox();
  const files = new Map();
  let url = box.server.url;

  function write(name, text, mode = 0o644) {
    fs.mkdirSync(path.dirname(path.join(box.cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(box.cwd, name), text.replaceAll(LOCAL, url), { mode });
  }
  function save({ file, source }) {
    files.set(file, source);
    write(file, source);
  }
  for (const [name, line] of Object.entries(PROGRAMS)) write(`bin/${name}`, `#!/bin/sh\n${line}\n`, 0o755);
  write('package.json', JSON.stringify(MANIFEST));
  write('tsconfig.json', JSON.stringify(TSCONFIG));
  if (page === 'README.md') write('acme.mjs', `console.log(${JSON.stringify(HELP)});`);
  else for (const block of blocksOn('README.md')) if (block.file) save(block);
  Object.assign(box.env, { PATH: `${box.cwd}/bin:${box.env.PATH}`, TMPDIR: box.cwd, npm_config_offline: 'true' });

  async function startReceiver(line) {
    url = await addressOf(box.start('sh', ['-c', `exec ${line.trim()} --port 0`]));
    for (const [file, source] of files) write(file, source);
  }

  /** miniflare stands in for `wrangler deploy`, and its address for the Worker's. */
  async function deployWorker() {
    const worker = await deploy(path.join(box.cwd, 'stats'));
    onTestFinished(worker.close);
    url = worker.url;
    for (const [file, source] of files) write(file, source);
  }

  /** Types the commands into a terminal, says yes if asked, and gives what they showed. */
  async function type(commands) {
    write(
      'commands.sh',
      commands
        .replaceAll('https://stats.example.com', url)
        .replace('askfirst init', 'askfirst init < /dev/null && cp telemetry.mjs written.mjs')
        .replace('=…', `=${TOKEN}`)
        .replace(/^npm install askfirst/, `npm install --no-audit ${project}/askfirst.tgz`),
    );
    const session = terminal(box, 'bash -e -o pipefail commands.sh; echo "exit=$?"; sleep 0.1');
    await expect.poll(session.screen, { timeout: 100_000 }).toMatch(/exit=\d|\(y\/N\)/);
    if (session.screen().includes(QUESTION)) session.type('y\r');
    await expect.poll(session.screen).toMatch(/exit=\d/);
    expect(session.screen(), commands).toContain('exit=0');
    return session.screen().replaceAll(url, LOCAL);
  }

  async function run(source) {
    write('example.mjs', toJavaScript(source));
    expect(await box.exec('example.mjs', [], { env: { CI: 'true' } }), source).toMatchObject({ code: 0, stderr: '' });
  }
  return { box, save, startReceiver, deployWorker, type, run };
}

/** Every entry point in the manual asks a new user, records `build`, and takes the ways to say no. */
async function checkEntryPoint({ type }) {
  const screen = await type(`export ACME_TELEMETRY_DIR="$(mktemp -d)"
    acme build; acme build --no-telemetry; acme telemetry status; acme telemetry off`);
  expect(screen).toContain(QUESTION);
  expect(screen).toMatch(/command_executed:build \(1\).*Telemetry is off/s);
}

async function play(page) {
  const user = await reader(page);
  let screen = '';
  for (const block of blocksOn(page)) {
    const { language, file, source } = block;
    if (file) user.save(block);
    else if (language === 'json') JSON.parse(source);
    else if (language === 'text') expect(screen).toMatch(outputPattern(source));
    else if (language !== 'sh') await user.run(source);
    else if (source.startsWith('npx askfirst serve')) await user.startReceiver(source);
    else if (source.startsWith('npx wrangler')) await user.deployWorker();
    else screen = await user.type(source);
    const isEntryPoint = file === 'cli.mjs' || (file === 'acme.mjs' && !source.includes('./cli.mjs'));
    if (isEntryPoint) await checkEntryPoint(user);
  }
  return user.box;
}

/** In output that the manual shows, `…` stands for any text. */
const outputPattern = (text) =>
  new RegExp(
    text
      .trim()
      .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
      .replaceAll('…', '.*'),
  );

it.each(PAGES.filter((page) => page !== 'README.md' && blocksOn(page).length > 0))('%s works as written', play);

it("README.md works as written, and ends with the reader's own run in a report", async () => {
  const { cwd } = await play('README.md');
  const [page, written, shown] = ['report.html', 'written.mjs', 'telemetry.mjs'].map((name) =>
    fs.readFileSync(path.join(cwd, name), 'utf8'),
  );
  const fromInit = shown.match(/^ {2}(name|anonymous|askAgainDays|commands|flags|failures): [^/\n]*,/gm);
  expect(fromInit.filter((line) => written.includes(line))).toHaveLength(6);
  expect(page).toMatch(/1\.4\.0 is the first release.*<th scope="row">build<\/th><td>1<\/td>/s);
});

it('has examples of TypeScript that compile, as the README does', async () => {
  const box = await sandbox();
  const typed = [...blocksOn('README.md'), ...PAGES.flatMap(blocksOn).filter(({ language }) => language === 'ts')];
  const files = typed
    .filter(({ language }) => language !== 'sh')
    .map(({ language, file, source }, at) => box.write(language === 'ts' ? `${at}.mts` : file, source));
  expect(typeErrors(files, ['node'])).toEqual([]);
});
