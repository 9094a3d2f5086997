// The truth test: made-up people use a made-up tool, and each figure of the report is held to what they did.
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { sourceOfLate } from '../support/late.mjs';

const lateFiles = {
  name: 'late-files',
  setup: (builder) =>
    builder.onResolve({ filter: /^\.\/.*\.cjs$/ }, ({ path: wanted }) => {
      const source = sourceOfLate(wanted);
      return source ? { path: source } : { external: true };
    }),
};

/**
 * Builds the test from the source, in `folder`. Gives a function that does one of the jobs of `program.mjs` for each
 * of some plans, as in `await ask('judge', [{ seed: 1, installs: 100, fault: 'hangs' }])`.
 */
export async function buildTruthTest(folder) {
  const outfile = path.join(folder, 'truth.mjs');
  await build({
    entryPoints: [path.join(import.meta.dirname, 'program.mjs')],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    define: { BUILT_AS_COMMONJS: 'true' },
    plugins: [lateFiles],
    logLevel: 'error',
  });
  return async (job, plans) => {
    // Runs make much short-lived garbage.
    const args = ['--max-semi-space-size=64', outfile, job, JSON.stringify(plans)];
    const { stdout } = await promisify(execFile)(process.execPath, args, { env: {}, maxBuffer: 2 ** 29 });
    return JSON.parse(stdout);
  };
}
