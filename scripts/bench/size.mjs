// The package as installed, what it adds to a minified bundle, and what anonymous mode keeps on disk.
import fs from 'node:fs';
import path from 'node:path';
import { bundle } from '../../test/support/bundlers.mjs';
import { CAPTURE, createHost } from './host.mjs';

/** Nothing is sent, so nothing has to listen here. */
const URL = 'http://127.0.0.1:4318';
const kilobytes = (files) => files.reduce((sum, file) => sum + fs.statSync(file).size, 0) / 1000;

async function bundled(project, destination) {
  const box = createHost(project, URL);
  const source = box.declaration().replace(/posthog\(.*\)/, destination);
  return kilobytes([await bundle('esbuild, ESM, minified', box.write('acme.mjs', source + CAPTURE))]);
}

async function counts(project) {
  const box = await createHost(project, URL, `anonymous: { every: 'week' }, delivery: 'manual'`).agree();
  await box.run(`for (let n = 0; n < 1e6; n++) if (${CAPTURE}.outcome !== 'queued') throw new Error('not counted');`);
  return kilobytes(box.files());
}

export async function size(project) {
  const installed = fs
    .readdirSync(path.join(project, 'node_modules/askfirst'), { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? path.join(entry.parentPath, entry.name) : []));
  return [
    { name: 'packed', value: kilobytes([path.join(project, 'askfirst.tgz')]), unit: 'kB' },
    { name: 'installed', value: kilobytes(installed), unit: 'kB', atMost: 2600 },
    { name: 'a minified bundle, with posthog', value: await bundled(project, '$&'), unit: 'kB', atMost: 520 },
    { name: 'a minified bundle, with otlp', value: await bundled(project, `otlp({ url: '${URL}' })`), unit: 'kB' },
    { name: 'on disk after a million anonymous captures', value: await counts(project), unit: 'kB', atMost: 100 },
  ];
}
