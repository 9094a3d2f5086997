// Builds dist/. Each entry point is one self-contained file, since start-up time follows the number of files.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';

const root = path.dirname(import.meta.dirname);
const dist = path.join(root, 'dist');

/** Built as ESM and as CommonJS. */
const PUBLIC = { index: 'index', scan: 'scan/index', testing: 'testing/index', commander: 'commander/index' };
/** Loaded by `import()` when first needed. */
const LAZY = {
  'conf-writer': 'platform/conf-writer',
  drain: 'delivery/drain',
  'posthog-request': 'delivery/posthog-request',
  prompt: 'commands/prompt',
  command: 'commands/command',
};
const PROGRAMS = { 'askfirst-sender': 'delivery/sender', cli: 'cli/main' };

/** Parts of dependencies that would harm the host, or that nothing here uses. */
const REPLACED = {
  // Both put listeners on the host's signals; conf's stay for good, and cut the host's own clean-up short.
  'when-exit': 'export default () => () => {};',
  'signal-exit': 'export const onExit = () => () => {};',
  // conf's schemas and migrations.
  'ajv/dist/2020.js': 'export class Ajv2020 {}',
  'ajv-formats': 'export default {};',
  semver: 'export default {};',
};

const wiring = (name, extension) => ({
  name: 'wiring',
  setup(builder) {
    builder.onResolve({ filter: /./ }, ({ path: wanted, kind, importer }) => {
      if (wanted in REPLACED) return { path: wanted, namespace: 'replaced' };
      if (isBuiltin(wanted)) {
        const isOurs = !importer.includes('node_modules') || importer.includes('is-docker');
        return { path: wanted, namespace: isOurs && !NAMED.test(wanted) ? 'builtin' : 'builtin-named' };
      }
      if (name === 'commander' && wanted === '../index.js') return { path: `./index${extension}`, external: true };
      const lazy = kind === 'dynamic-import' && path.basename(wanted, '.js');
      return lazy && lazy in LAZY ? { path: `./${lazy}.js`, external: true } : undefined;
    });
    builder.onLoad({ filter: /./, namespace: 'replaced' }, (file) => ({ contents: REPLACED[file.path] }));
    // Importing a built-in module costs milliseconds, and `require` fails in a host that is bundled as ESM.
    builder.onLoad({ filter: /./, namespace: 'builtin' }, (file) => ({
      contents: `export default /* @__PURE__ */ process.getBuiltinModule('${file.path}');`,
    }));
    builder.onLoad({ filter: /./, namespace: 'builtin-named' }, (file) => ({
      contents: `module.exports = process.getBuiltinModule('${file.path}');`,
    }));
    // Only the variables that mark each CI service are needed.
    builder.onLoad({ filter: /ci-info.vendors\.json$/ }, (file) => ({
      contents: JSON.stringify(JSON.parse(fs.readFileSync(file.path, 'utf8')).map(({ env }) => ({ env }))),
      loader: 'json',
    }));
  },
});
/** The built-in modules that the source imports by name. The others have a default import only. */
const NAMED = /^node:(util|events|url)$/;

async function bundle(name, source, format) {
  const extension = format === 'cjs' ? '.cjs' : '.js';
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [`src/${source}.ts`],
    outfile: `dist/${name}${extension}`,
    format,
    bundle: true,
    platform: 'node',
    target: 'node20.20',
    minify: true,
    lineLimit: 400,
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
    banner: {
      js: `${name === 'cli' ? '#!/usr/bin/env node\n' : ''}/*! askfirst, MIT. Bundled code: see THIRD-PARTY.txt */`,
    },
    define: {
      // Under Snap, conf would write the record in place.
      'process.env.SNAP': 'undefined',
      ...(format === 'cjs' && { 'import.meta.dirname': '__dirname' }),
    },
    plugins: [wiring(name, extension)],
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file);
}

function writeNotices(inputs) {
  const folders = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const byText = new Map();
  for (const folder of [...folders].sort().map((name) => path.join(root, name))) {
    const { name, version, license, author } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file
      ? fs.readFileSync(path.join(folder, file), 'utf8').trim()
      : `${license}, by ${author?.name ?? author}`;
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version}`]);
  }
  const notices = [...byText].map(([text, names]) => `=== ${names.join(', ')}\n\n${text}\n`);
  fs.writeFileSync(path.join(dist, 'THIRD-PARTY.txt'), notices.join('\n'));
}

/** One set of declarations serves both module systems. Only those that the entry points reach are kept. */
function writeTypes() {
  const types = path.join(dist, 'types');
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--noEmit', 'false', '--emitDeclarationOnly', '--noCheck', '--outDir', types], {
    cwd: root,
    stdio: 'inherit',
  });
  const reached = new Set(Object.values(PUBLIC).map((source) => path.join(types, `${source}.d.ts`)));
  for (const file of reached) {
    for (const [, next] of fs.readFileSync(file, 'utf8').matchAll(/["'](\.[^"']+)\.js["']/g)) {
      reached.add(path.join(path.dirname(file), `${next}.d.ts`));
    }
  }
  for (const entry of fs.readdirSync(types, { recursive: true })) {
    if (entry.endsWith('.d.ts') && !reached.has(path.join(types, entry))) fs.rmSync(path.join(types, entry));
  }
  fs.writeFileSync(path.join(types, 'package.json'), '{ "type": "commonjs" }\n');
  for (const [name, source] of Object.entries(PUBLIC)) {
    const forward = `export * from './types/${source}.js';\n`;
    for (const extension of ['.d.ts', '.d.cts']) fs.writeFileSync(path.join(dist, name + extension), forward);
  }
}

fs.rmSync(dist, { recursive: true, force: true });
const inputs = await Promise.all([
  ...Object.entries({ ...PUBLIC, ...LAZY, ...PROGRAMS }).map(([name, source]) => bundle(name, source, 'esm')),
  ...Object.entries(PUBLIC).map(([name, source]) => bundle(name, source, 'cjs')),
]);
writeNotices(inputs.flat());
writeTypes();
