// Each way of putting a host into one file, with that bundler's ordinary settings for Node.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { root } from './packed.mjs';

const binaries = path.join(root, 'node_modules/@oven');
/** Bun's install script moves the program, if npm lets it run. */
export const BUN = [
  ...fs
    .readdirSync(binaries)
    .flatMap((name) => ['bun', 'bun.exe'].map((file) => path.join(binaries, name, 'bin', file))),
  path.join(root, 'node_modules/bun/bin/bun.exe'),
].find((file) => fs.existsSync(file));

const run = (file, args, cwd) =>
  promisify(execFile)(file, args, { cwd, env: { PATH: process.env.PATH, HOME: cwd, DO_NOT_TRACK: '1' } });

const esbuild = (format, options) => async (entry, folder) => {
  const outfile = path.join(folder, format === 'esm' ? 'acme.mjs' : 'acme.cjs');
  const { build } = await import('esbuild');
  const { warnings } = await build({
    entryPoints: [entry],
    outfile,
    format,
    bundle: true,
    platform: 'node',
    ...options,
  });
  assert.deepEqual(warnings, []);
};

const BUNDLERS = {
  'esbuild, ESM': esbuild('esm'),
  'esbuild, CJS': esbuild('cjs'),
  'esbuild, ESM, minified': esbuild('esm', { minify: true }),
  'esbuild, CJS, minified, without the module condition': esbuild('cjs', { minify: true, conditions: [] }),
  'esbuild, ESM, minified, without the module condition': esbuild('esm', { minify: true, conditions: [] }),
  async ncc(entry, folder) {
    const cli = path.join(root, 'node_modules/@vercel/ncc/dist/ncc/cli.js');
    await run(process.execPath, [cli, 'build', entry, '--out', folder, '--quiet', '--no-cache'], folder);
  },
  async webpack(entry, folder) {
    const { default: webpack } = await import('webpack');
    const output = { path: folder, filename: 'acme.cjs' };
    const stats = await promisify(webpack)({ mode: 'production', target: 'node', entry, output });
    assert.deepEqual([...stats.compilation.errors, ...stats.compilation.warnings].map(String), []);
  },
  async Rollup(entry, folder) {
    const [{ rollup }, { nodeResolve }, commonjs] = await Promise.all(
      ['rollup', '@rollup/plugin-node-resolve', '@rollup/plugin-commonjs'].map((name) => import(name)),
    );
    const onwarn = ({ code, message }) => assert.equal(code, 'CIRCULAR_DEPENDENCY', message);
    const bundle = await rollup({ input: entry, plugins: [nodeResolve(), commonjs.default()], onwarn });
    await bundle.write({ file: path.join(folder, 'acme.mjs'), format: 'es' });
  },
  Bun: (entry, folder) =>
    run(BUN, ['build', entry, '--target=node', `--outfile=${path.join(folder, 'acme.mjs')}`], folder),
};

export const BUNDLER_NAMES = Object.keys(BUNDLERS);

/** Bundles `entry` into a new folder in `parent`, and gives the one file that results. */
export async function bundle(name, entry, parent = path.dirname(entry)) {
  const folder = fs.mkdtempSync(path.join(parent, 'bundle-'));
  await BUNDLERS[name](entry, folder);
  const files = fs.readdirSync(folder).filter((file) => /\.[cm]?js$/.test(file));
  assert.equal(files.length, 1, `${name} wrote ${files}`);
  return path.join(folder, files[0]);
}
