// Builds dist/.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { chunks, ENGINE_LOADER } from './chunks.mjs';
import { dependencies } from './dependencies.mjs';
import { DEFERRED, dist, LAZY, PUBLIC, root } from './layout.mjs';
import { writeNotices } from './notices.mjs';
import { writeTypes } from './types.mjs';

const NOTICE = '/*! askfirst, MIT. Bundled code: see THIRD-PARTY.txt */';

/** Writes one file, and gives the sources that have code in it. */
async function bundle(file, source, { loading, banner = NOTICE } = {}) {
  const commonJs = file.endsWith('.cjs');
  const { metafile, outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [`src/${source}.ts`],
    outfile: `dist/${file}`,
    format: commonJs ? 'cjs' : 'esm',
    bundle: true,
    platform: 'node',
    target: 'node20.20',
    supported: { 'dynamic-import': !commonJs },
    minify: true,
    // Node prints the whole line that an uncaught error came from.
    lineLimit: 400,
    write: false,
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
    banner: { js: banner },
    define: commonJs ? { 'import.meta.dirname': '__dirname' } : {},
    plugins: [chunks(loading), dependencies],
  });
  // esbuild also breaks lines inside strings, which Rollup would then indent. Those breaks are taken out again.
  const text = outputFiles[0].text.replace(/\\./gs, (pair) => (pair === '\\\n' ? '' : pair));
  fs.writeFileSync(path.join(dist, file), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([name]) => name);
}

fs.rmSync(dist, { recursive: true, force: true });
fs.mkdirSync(dist);
const inputs = await Promise.all([
  bundle('askfirst.js', PUBLIC.index, { loading: 'loader', banner: NOTICE + ENGINE_LOADER }),
  // webpack and Rollup follow no `require` in an ES module.
  bundle('for-bundlers.js', PUBLIC.index, { loading: 'static' }),
  bundle('index.cjs', PUBLIC.index, { loading: 'require' }),
  ...['scan', 'commander'].flatMap((name) => ['js', 'cjs'].map((type) => bundle(`${name}.${type}`, PUBLIC[name]))),
  bundle('testing.cjs', PUBLIC.testing),
  bundle('cli.js', 'maintainer/main', { banner: `#!/usr/bin/env node\n${NOTICE}` }),
  bundle('askfirst-sender.cjs', 'sender/program'),
  ...Object.entries(LAZY).map(([name, source]) => bundle(`${name}.cjs`, source)),
  ...Object.entries(DEFERRED).map(([name, { source }]) => bundle(`${name}.cjs`, source, { loading: 'require' })),
]);
fs.writeFileSync(path.join(dist, 'testing.js'), `export { createTestTelemetry } from './testing.cjs';\n`);
writeNotices(inputs.flat());
writeTypes();
