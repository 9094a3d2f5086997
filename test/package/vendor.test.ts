import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import realStringify from 'json-stable-stringify';
import { build } from 'rolldown';
import { describe, expect, it } from 'vitest';
import builds from '../../rolldown.config.mjs';
import { applied, PATCHES } from '../../scripts/build/patches.mjs';
import { root } from '../support/packed.mjs';
import { project, sandbox } from '../support/sandbox.js';

const DIST = path.join(project, 'node_modules/askfirst/dist');
const filesIn = (folder) =>
  Object.fromEntries(
    fs
      .readdirSync(folder, { recursive: true })
      .filter((name) => fs.statSync(path.join(folder, name)).isFile())
      .map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]),
  );
const files = filesIn(DIST);
const ours = Object.entries(files).filter(([name]) => /^[^/]+\.c?js$/.test(name));
const vendored = (name) => createRequire(import.meta.url)(path.join(DIST, `vendor/${name}.cjs`));

describe('the package', () => {
  it('holds our code unminified, under its own names, in few files', () => {
    // That one file is askfirst-sender.cjs once more, as a string for bundles.
    expect(ours.filter(([, text]) => /^.{2000}/m.test(text)).map(([name]) => name)).toEqual(['sender-text.cjs']);
    expect(ours.length).toBeLessThanOrEqual(24);
    const inHosts = ours.filter(([name]) => name !== 'cli.js');
    const foreign = inHosts.flatMap(([, text]) => text.match(/(?<=^\/\/ node_modules\/)[^/]+/gm) ?? []);
    expect(new Set(foreign)).toEqual(new Set(['ci-info', 'is-docker', 'uuid']));
    expect(files['engine.cjs']).toMatch(
      /\/\/ src\/engine\/recorder\.ts.*\/\*\* Builds an event from raw values and scans it.*function createRecorder/s,
    );
    expect(Buffer.byteLength(Object.values(files).join(''))).toBeLessThan(2.6e6);
  });

  it('turns text into code in one file, which is for bundles', () => {
    const evaluating = ours.filter(([, text]) => /node:vm|\beval\(|new Function/.test(text));
    expect(evaluating.map(([name]) => name)).toEqual(['engine.cjs']);
  });

  it('names each bundled package and its version in the bill of materials', () => {
    const { bomFormat, components } = JSON.parse(files['sbom.cdx.json']);
    const named = components.map(({ name }) => name);
    const marked = Object.values(files).flatMap(
      (text) => text.match(/(?<=^\/\/ (.*\/)?node_modules\/)(@[^/]+\/)?[^/]+(?!.*node_modules)(?=\/)/gm) ?? [],
    );
    const seven = [
      'conf',
      '@inquirer/confirm',
      'ci-info',
      'is-docker',
      'uuid',
      'posthog-node',
      'json-stable-stringify',
    ];
    const readers = ['encoding-sniffer', 'stream-json', 'papaparse'];
    expect([bomFormat, marked.length > 20]).toEqual(['CycloneDX', true]);
    expect([...seven, ...readers, ...marked].filter((name) => !named.includes(name))).toEqual([]);
    const { packages } = JSON.parse(fs.readFileSync(path.join(root, 'package-lock.json'), 'utf8'));
    const locked = Object.entries(packages).map(
      ([folder, { version }]) => `${folder.split('node_modules/').pop()}@${version}`,
    );
    expect(locked).toEqual(expect.arrayContaining(components.map(({ name, version }) => `${name}@${version}`)));
  });

  it('is built the same in another folder', async () => {
    const box = await sandbox();
    for (const name of ['src', 'scripts', 'package.json', 'tsconfig.json', 'rolldown.config.mjs']) {
      fs.cpSync(path.join(root, name), path.join(box.cwd, name), { recursive: true });
    }
    fs.symlinkSync(path.join(root, 'node_modules'), path.join(box.cwd, 'node_modules'));
    expect(await box.exec(path.join(box.cwd, 'scripts/build/index.mjs'))).toMatchObject({ code: 0 });
    expect(filesIn(path.join(box.cwd, 'dist'))).toEqual(files);
  });
});

describe('what is left out of dependencies', () => {
  it('is all still there to be left out', async () => {
    const listed = PATCHES.flatMap((entry) => (entry.imports ?? entry.files).map((part) => `${entry.package} ${part}`));
    await build(
      builds
        .filter(({ input }) => /^(vendor\/|index$|cli$)/.test(Object.keys(input)[0]))
        .map((each) => ({ ...each, write: false })),
    );
    expect([...applied].sort()).toEqual(listed.sort());
  });

  it('is not missed by conf, which replaces a file in one step, also under SNAP, and adds no listener', async () => {
    const box = await sandbox();
    const script = `const { Conf } = require(${JSON.stringify(path.join(DIST, 'vendor/conf.cjs'))});
      const listeners = process.eventNames().length, conf = new Conf({ cwd: '.' });
      conf.store = { a: 1 }; const { ino } = fs.statSync(conf.path); conf.store = { a: 2 };
      console.log(fs.statSync(conf.path).ino !== ino, conf.get('a'), process.eventNames().length - listeners);`;
    const printed = execFileSync(process.execPath, ['-p', `{ ${script} } ''`], {
      cwd: box.cwd,
      env: { SNAP: '1' },
      encoding: 'utf8',
    });
    expect(printed.trim()).toMatch(/^true 2 0$/);
  });

  it('is not missed by json-stable-stringify', () => {
    const value = { b: [{ d: 1, c: undefined }, null], a: { toJSON: () => 'é' }, 10: 1, 9: 2 };
    const options = { space: 1, replacer: (_, item) => item };
    expect(vendored('json-stable-stringify').stringify(value, options)).toBe(realStringify(value, options));
  });

  it('is not missed by posthog-node, which makes the same request as the whole package', async () => {
    const requestOf = async ({ PostHog }) => {
      const made = [];
      const fetch = async (url, { body }) => made.push([url, JSON.parse(body).batch]) && new Response('{}');
      const client = new PostHog('k', {
        host: 'http://127.0.0.1:1',
        fetch,
        disableCompression: true,
        flushInterval: 0,
      });
      client.capture({
        event: 'a',
        distinctId: 'b',
        properties: { c: 1 },
        timestamp: new Date(0),
        uuid: '84f5ecae-1b93-44e6-8e6a-c6465dd76554',
      });
      await client.flush();
      return made;
    };
    const whole = await requestOf(await import('posthog-node/edge'));
    expect(whole).toHaveLength(1);
    expect(await requestOf(vendored('posthog-node'))).toEqual(whole);
  });
});
