// Builds dist/. Two builds of one commit are identical.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { transform } from 'esbuild';
import { dist, LATE_GROUPS, PUBLIC, root, TEXTS } from './layout.mjs';
import { noticesOf, sbomOf } from './notices.mjs';
import { bundleSource } from './source.mjs';
import { writeTypes } from './types.mjs';
import { asMinifiedText, buildVendor } from './vendor.mjs';

/** Node gives an ES module no `require`. Making one takes milliseconds, so that is put off until it is needed. */
const REQUIRE = `// A bundler gives this file a \`require\`. Node does not, so there one is made when it is first needed.
const isBundled = typeof require === 'function' && require !== globalThis.require;
const nodeRequire = (file) => process.getBuiltinModule('node:module').createRequire(import.meta.url)(file);`;

const withRequire = (code) => code.replace(/\brequire\(('.+?')\)/g, '(isBundled ? require($1) : nodeRequire($1))');

/** Few bundlers follow a `require` in an ES module, so for them the entry's modules that have one stay CommonJS. */
const LOADERS = { late: 'late', 'posthog-text': 'destinations/posthog-text' };

function write(files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(dist, name)), { recursive: true });
    fs.writeFileSync(path.join(dist, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}

/** The sender's files as text, line by line, so that it can be read and compared. */
async function senderFiles(names) {
  const entries = [];
  for (const name of names) {
    const { code } = await transform(fs.readFileSync(path.join(dist, name), 'utf8'));
    const text = code.replace(/^ +/gm, '').replace(/[\\`]|\$(?=\{)/g, '\\$&');
    entries.push(`'./${name}': \`${text}\``);
  }
  return `// ${names.join(' and ')} as text, for a host that is bundled.\nmodule.exports = {\n${entries.join(',\n')}\n};\n`;
}

fs.rmSync(dist, { recursive: true, force: true });

const vendor = await buildVendor();
const { inlined } = vendor;
const elsewhere = Object.fromEntries(Object.entries(LOADERS).map(([name, source]) => [source, `./${name}.cjs`]));
const withIndex = { elsewhere: { [PUBLIC.index]: 'askfirst' } };
const builds = await Promise.all([
  bundleSource({ askfirst: PUBLIC.index }, 'js', { intro: REQUIRE }),
  bundleSource({ 'for-bundlers': PUBLIC.index }, 'js', { elsewhere }),
  ...Object.entries(LOADERS).map(([name, source]) => bundleSource({ [name]: source }, 'cjs')),
  bundleSource({ index: PUBLIC.index }, 'cjs'),
  ...LATE_GROUPS.map((group) => bundleSource(group, 'cjs', { inlined })),
  bundleSource({ 'askfirst-sender': 'sender/program' }, 'cjs'),
  bundleSource({ scan: PUBLIC.scan }, 'cjs'),
  bundleSource({ testing: PUBLIC.testing }, 'cjs', { inlined }),
  ...['js', 'cjs'].map((extension) => bundleSource({ commander: PUBLIC.commander }, extension, withIndex)),
  bundleSource({ cli: 'bin/main' }, 'js', { intro: REQUIRE }),
]);
const ours = Object.assign({}, ...builds);
write({
  ...ours,
  'cli.js': `#!/usr/bin/env node\n${withRequire(ours['cli.js'])}`,
  'askfirst.js': withRequire(ours['askfirst.js']),
  'scan.js': "export { createScanner } from './scan.cjs';\n",
  'testing.js': "export { createTestTelemetry } from './testing.cjs';\n",
});
const biome = path.join(root, 'node_modules/@biomejs/biome/bin/biome');
execFileSync(process.execPath, [biome, 'format', '--write', '--vcs-enabled=false', 'dist'], {
  cwd: root,
  stdio: 'pipe',
});

const about = 'posthog-node.cjs as minified text, for a host that is bundled.';
write({
  ...vendor.files,
  [TEXTS['#posthog-node-text']]: await asMinifiedText(vendor.files['vendor/posthog-node.cjs'], about),
  [TEXTS['#sender-files']]: await senderFiles(['askfirst-sender.cjs', 'rules.cjs']),
  'THIRD-PARTY.txt': noticesOf(vendor.packages),
  'sbom.cdx.json': sbomOf(vendor.packages),
});
writeTypes();
