// Builds a test that runs the source in memory as a program of its own, which is much faster than under Vitest.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { sourceOfLate } from './late.mjs';

const lateFiles = {
  name: 'late-files',
  setup: (builder) =>
    builder.onResolve({ filter: /^\.\/.*\.cjs$/ }, ({ path: wanted }) => {
      const source = sourceOfLate(wanted);
      return source ? { path: source } : { external: true };
    }),
};

/** Bundles `entry` into `outfile`. Gives a function that runs it with some arguments, and resolves to the JSON that it prints. */
export async function buildProgram(entry, outfile, plugins = []) {
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    define: { BUILT_AS_COMMONJS: 'true' },
    plugins: [...plugins, lateFiles],
    // The package says that it has no side effects, which would drop the import of `many-runs.mjs`.
    ignoreAnnotations: true,
    logLevel: 'error',
  });
  return async (...args) => {
    // Runs make much short-lived garbage.
    const command = ['--max-semi-space-size=64', outfile, ...args];
    const { stdout } = await promisify(execFile)(process.execPath, command, { env: {}, maxBuffer: 2 ** 29 });
    return JSON.parse(stdout);
  };
}
