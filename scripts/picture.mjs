// `npm run picture`: draws docs/prompt.svg from what the README's first example shows in a real terminal. Needs tmux.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSandbox } from '../test/support/box.mjs';
import { installPacked, removeProject, root } from '../test/support/packed.mjs';

const CELL = { width: 8.4, height: 18 };
const STYLES = { 1: 'font-weight="bold"', 32: 'fill="#7ee787"' };

const project = installPacked();
const box = createSandbox(project);
const readme = fs.readFileSync(path.join(root, 'README.md'), 'utf8');
const [[, declaration], [, example]] = readme.matchAll(/^```js\n(.*?)^```/gms);
box.write('telemetry.mjs', declaration);
const tool = box.write('acme.mjs', example);
const env = { PATH: process.env.PATH, HOME: box.home, LANG: 'C.UTF-8' };
const tmux = (...args) => execFileSync('tmux', ['-S', path.join(project, 'tmux'), ...args], { env, encoding: 'utf8' });
const screen = () => tmux('capture-pane', '-p', '-e').trimEnd();

async function type(line, awaited) {
  tmux('send-keys', line, 'Enter');
  for (let tries = 0; !screen().includes(awaited); tries++) {
    if (tries === 100) throw new Error(`"${awaited}" did not appear:\n${screen()}`);
    await sleep(100);
  }
}

function draw(line, row) {
  const escaped = line.replaceAll(box.home, '~').replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const [start, ...styled] = escaped.split(/(?:\x1b\[[\d;]*m)*\x1b\[/);
  const spans = styled.map((part) =>
    part.replace(/^([\d;]*)m(.*)/, (_, code, text) => (STYLES[code] ? `<tspan ${STYLES[code]}>${text}</tspan>` : text)),
  );
  return line && `<text x="16" y="${28 + row * CELL.height}">${start}${spans.join('')}</text>\n`;
}

try {
  fs.writeFileSync(path.join(box.home, 'rc'), `PS1='$ '; acme() { node ${tool} "$@"; }`);
  tmux('new-session', '-d', '-x', '80', '-y', '50', '-c', box.home, 'bash --rcfile rc');
  await sleep(500);
  await type('acme build', '(y/N)');
  await type('y', 'Built.');
  await sleep(500);
  await type('acme telemetry status', 'To turn it off');
  const lines = screen()
    .replace(/\n\$ ?$/, '')
    .split('\n');
  const size = `width="${80 * CELL.width + 32}" height="${lines.length * CELL.height + 28}"`;
  const font = 'font-family="Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="14" fill="#e6edf3"';
  fs.writeFileSync(
    path.join(root, 'docs/prompt.svg'),
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} xml:space="preserve">
<rect ${size} rx="8" fill="#161b22"/>\n${lines.map(draw).join('')}</svg>\n`,
  );
} finally {
  tmux('send-keys', 'exit', 'Enter');
  box.close();
  removeProject(project);
}
