import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import * as kinds from '../../src/declaration/kinds/all.js';
import { root } from '../support/packed.mjs';

const src = path.join(root, 'src');
const LAYERS =
  'vendor platform declaration arguments environment consent events scan store anonymous destinations sender engine measurements terminal host . maintainer report receiver bin adapters testing';
const rankOf = (file) => LAYERS.split(' ').indexOf(path.dirname(file).split('/')[0]);

const imports = new Map(
  fs
    .readdirSync(src, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.replaceAll('\\', '/'))
    .map((file) => {
      const found = fs.readFileSync(path.join(src, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g);
      return [file, [...found].map(([, target]) => path.posix.join(path.dirname(file), `${target}.ts`))];
    }),
);

const textOf = (file) => fs.readFileSync(path.join(src, file), 'utf8');
const codeOf = (file) => textOf(file).replace(/^import type .*/gm, '');

it('imports one way along the pipeline', () => {
  expect([...imports.keys()].filter((file) => rankOf(file) < 0)).toEqual([]);
  const edges = [...imports].flatMap(([file, targets]) => targets.map((target) => [file, target]));
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter(([file, target]) => rankOf(target) > rankOf(file))).toEqual([]);
});

it('has no circle of imports', () => {
  // Whatever imports nothing that is left cannot be in a circle.
  const left = new Map(imports);
  for (let before = Infinity; left.size < before; ) {
    before = left.size;
    for (const [file, targets] of left) if (!targets.some((target) => left.has(target))) left.delete(file);
  }
  expect([...left.keys()]).toEqual([]);
});

it('has one way to the queue and one to the network', () => {
  const callers = (name) =>
    [...imports.keys()].filter((file) =>
      new RegExp(`(?<!function |\\.|^  )\\b${name}\\(`, 'm').test(fs.readFileSync(path.join(src, file), 'utf8')),
    );
  expect(callers('enqueue')).toEqual(['engine/recorder.ts']);
  const users = (module) => [...imports].filter(([, targets]) => targets.includes(module)).map(([file]) => file);
  const posting = users('destinations/http.ts').filter((file) => callers('post').includes(file));
  expect(posting).toEqual(['destinations/send.ts']);
  expect(callers('sendRequest').sort()).toEqual(['destinations/http.ts', 'maintainer/remote.ts']);
  expect(users('destinations/connect.ts')).toEqual(['destinations/http.ts']);
});

it('names a way to the network nowhere else in the client', () => {
  const naming = (words) =>
    [...imports.keys()].filter((file) => !/^(maintainer|report|receiver|bin)\//.test(file) && words.test(codeOf(file)));
  expect(
    naming(/(?<![\w.])fetch\s*\(|\.fetch\b|\b(WebSocket|EventSource|XMLHttpRequest|Bun\.connect|Deno\.connect)\b/),
  ).toEqual([]);
  expect(naming(/['"`](node:)?(https|http2|dgram|undici)['"`]/)).toEqual([]);
  expect(naming(/(from |Module\(|require\(|import\()['"`](node:)?(http|net|tls)['"`]/)).toEqual(['platform/node.ts']);
  expect(naming(/\bnetwork\b.*from '.*\/node\.js'/)).toEqual([
    'destinations/connect.ts',
    'destinations/http.ts',
    'destinations/proxy.ts',
  ]);
  expect(naming(/['"`](node:)?(child_process|dns)['"`]/)).toEqual([
    'platform/node.ts',
    'sender/program.ts',
    'sender/spawn.ts',
    'sender/thread.ts',
  ]);
});

it("keeps the maintainer's tools from every host", () => {
  const isTool = (file) => /^(maintainer|report|receiver|bin)\//.test(file);
  expect([...imports].filter(([file, targets]) => !isTool(file) && targets.some(isTool))).toEqual([]);
});

it('keeps the declaration pure', () => {
  const reached = new Set([...imports.keys()].filter((file) => file.startsWith('declaration/')));
  for (const file of reached) for (const target of imports.get(file)) reached.add(target);
  expect([...reached].filter((file) => /\bprocess\.\w|'node:|\brequire\(|\bfetch\(/.test(textOf(file)))).toEqual([]);
});

it('names a kind of field only in its own folder', () => {
  const names = Object.keys(kinds).concat('listOf').join('|');
  const comparing = new RegExp(`kind\\b[^\\n]{0,8}[=!]== '(${names})'|case '(${names})'`);
  expect([...imports.keys()].filter((file) => !file.includes('/kinds/') && comparing.test(textOf(file)))).toEqual([]);
});
