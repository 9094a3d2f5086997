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
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [`src/${source}.ts`],
    outfile: `dist/${file}`,
    format: commonJs ? 'cjs' : 'esm',
    bundle: true,
    platform: 'node',
    target: 'node20.20',
    supported: { 'dynamic-import': !commonJs },
    minify: true,
    lineLimit: 400,
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
    banner: { js: banner },
    define: {
      // Under Snap, conf would write the record in place.
      'process.env.SNAP': 'undefined',
      ...(commonJs && { 'import.meta.dirname': '__dirname' }),
    },
    plugins: [chunks(loading), dependencies],
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([name]) => name);
}

fs.rmSync(dist, { recursive: true, force: true });
const inputs = await Promise.all([
  bundle('askfirst.js', PUBLIC.index, { loading: 'loader', banner: NOTICE + ENGINE_LOADER }),
  // webpack and Rollup follow no `require` in an ES module.
  bundle('for-bundlers.js', PUBLIC.index, { loading: 'static' }),
  bundle('index.cjs', PUBLIC.index, { loading: 'require' }),
  ...['scan', 'commander'].flatMap((name) => ['js', 'cjs'].map((type) => bundle(`${name}.${type}`, PUBLIC[name]))),
  bundle('testing.cjs', PUBLIC.testing),
  bundle('cli.js', 'cli/main', { banner: `#!/usr/bin/env node\n${NOTICE}` }),
  bundle('askfirst-sender.cjs', 'delivery/sender'),
  ...Object.entries(LAZY).map(([name, source]) => bundle(`${name}.cjs`, source)),
  ...Object.entries(DEFERRED).map(([name, { source }]) => bundle(`${name}.cjs`, source, { loading: 'require' })),
]);
fs.writeFileSync(path.join(dist, 'testing.js'), `export { createTestTelemetry } from './testing.cjs';\n`);
writeNotices(inputs.flat());
writeTypes();
