// What the manual says, held against the product. `manual.test.ts` runs its examples.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { blocksOn, LOCAL, PAGES, read } from '../support/manual.js';
import { root } from '../support/packed.mjs';
import { agreed, project, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const TOOLS = ['init', 'docs', 'scan', 'listen', 'worker', 'serve', 'erase', 'report'];

it('draws the real prompt of the first example', async () => {
  const box = await sandbox();
  const [, tool] = blocksOn('README.md')
    .filter(({ file }) => file)
    .map(({ file, source }) => box.write(file, source.replaceAll(LOCAL, box.server.url)));
  const session = terminal(box, node(tool, 'build'));
  await session.sees(QUESTION);
  const notice = session.screen().replace(box.server.url, LOCAL).split('? Send')[0];
  expect(notice).toContain('Your files, other arguments or error messages. No ID.');
  expect(session.screen().trim().split('\n').length).toBeLessThanOrEqual(12);
  expect(read('docs/prompt.svg').replace(/<[^>]*>/g, '')).toContain(notice.trim().replace(/\n+/g, '\n'));
});

it('documents each subcommand, flag and key of the status', async () => {
  const box = await agreed({ options: 'feedback: true, events: {}, anonymous: {}' });
  const usages = (await box.telemetry(['--help'])).stdout.match(/(?<=^ {2})[a-z]\S*( \S+)*/gm);
  expect(usages).toHaveLength(9);
  for (const word of [...usages, ...Object.keys(await box.status())]) {
    expect(read('docs/reference/subcommands.md').replaceAll('\\|', '|')).toContain(`\`${word}\``);
  }
  const sections = ['cli', 'receiver', 'worker'].flatMap((page) => read(`docs/reference/${page}.md`).split('\n## '));
  for (const tool of TOOLS.filter((name) => name !== 'report')) {
    const section = sections.find((text) => text.startsWith(`\`askfirst ${tool}`));
    const flagsIn = (text) => new Set(text.match(/(?<=^ {2}|^\| `)--[a-z-]+/gm));
    expect(flagsIn(section)).toEqual(flagsIn((await box.askfirst([tool, '--help'])).stdout));
  }
});

it('names only commands and flags that exist, in its sentences too', async () => {
  const box = await sandbox({ options: 'feedback: true' });
  const text = PAGES.map(read).join('\n');
  const mentioned = new Set(text.match(/(?<=`(acme )?)(telemetry|askfirst) [a-z][^`\n]*(?=`)/g));
  expect(mentioned.size).toBeGreaterThan(20);
  for (const line of mentioned) {
    const [program, command, ...rest] = line.split(' ');
    const { code, stdout } = await box[program]([command, '--help']);
    const unknown = rest.filter((word) => word.startsWith('--') && !stdout.includes(word));
    expect([line, code, unknown]).toEqual([line, 0, []]);
  }
});

it.each(PAGES)('has no broken link on %s', (page) => {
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

it('ships the manual without its pictures, and all else that it links to', () => {
  const installed = path.join(project, 'node_modules/askfirst');
  // These two are about the repository, and link to its source.
  const pages = PAGES.filter((page) => !['CONTRIBUTING.md', 'docs/architecture.md'].includes(page));
  const linked = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^#)]+)/g)].map(([, file]) => path.join(path.dirname(page), file)),
  );
  const missing = [...PAGES, ...linked].filter((file) => !fs.existsSync(path.join(installed, file)));
  expect([...new Set(missing)].sort()).toEqual(['docs/prompt.svg', 'docs/report.png']);
});

it('takes a maintainer to a first report in 2,500 words', () => {
  const words = ['README.md', 'docs/guides/add-to-your-tool.md'].flatMap((page) => read(page).match(/\S+/g));
  expect(words.length).toBeLessThanOrEqual(2500);
});
