// The history test: makes up histories of one machine, and checks the promises after every step.
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { sourceOfLate } from '../support/late.mjs';

const here = import.meta.dirname;

const madeUpKeyboard = {
  name: 'keyboard',
  setup: (builder) => builder.onResolve({ filter: /keyboard\.js$/ }, () => ({ path: path.join(here, 'keyboard.mjs') })),
};

const lateFiles = {
  name: 'late-files',
  setup: (builder) =>
    builder.onResolve({ filter: /^\.\/.*\.cjs$/ }, ({ path: wanted }) => {
      const source = sourceOfLate(wanted);
      return source ? { path: source } : { external: true };
    }),
};

/** Builds the test from the source, in `folder`. Gives a function that plays `count` histories from `seed`. */
export async function buildHistoryTest(folder) {
  const outfile = path.join(folder, 'history.mjs');
  await build({
    entryPoints: [path.join(here, 'program.mjs')],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    define: { BUILT_AS_COMMONJS: 'true' },
    plugins: [madeUpKeyboard, lateFiles],
    logLevel: 'error',
  });
  return async (count, seed) => {
    // Histories make much short-lived garbage.
    const { stdout } = await promisify(execFile)(process.execPath, ['--max-semi-space-size=64', outfile, count, seed], {
      env: {},
    });
    return JSON.parse(stdout);
  };
}
