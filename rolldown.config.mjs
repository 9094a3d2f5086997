// The files of dist/. `scripts/build/index.mjs` runs this, and adds the types, two files as text, and the notices.
import path from 'node:path';
import { patchDependencies } from './scripts/build/patches.mjs';

export const root = import.meta.dirname;

/** What the source loads late, by a `require` of the name on the left. */
export const LATE = {
  engine: 'src/host/engine.ts',
  manager: 'src/engine/manager.ts',
  terminal: 'src/terminal/index.ts',
  rules: 'src/scan/all-rules.ts',
  loop: 'src/sender/in-host.ts',
  'vendor/conf': 'src/vendor/conf.ts',
  'vendor/fast-wrap-ansi': 'src/vendor/fast-wrap-ansi.ts',
  'vendor/inquirer-confirm': 'src/vendor/inquirer-confirm.ts',
  'vendor/json-stable-stringify': 'src/vendor/json-stable-stringify.ts',
  'vendor/posthog-node': 'src/vendor/posthog-node.ts',
};

/** The entry points of package.json. */
export const PUBLIC = {
  index: 'src/index.ts',
  scan: 'src/scan/index.ts',
  testing: 'src/testing/index.ts',
  commander: 'src/adapters/commander/index.ts',
  receiver: 'src/receiver/index.ts',
};

/** Leaves the sources on the left out of a file, which imports the name on the right in their place. */
const importing = (names) => ({
  name: 'importing',
  async resolveId(wanted, importer) {
    const source = path.relative(root, (await this.resolve(wanted, importer))?.id ?? '').replaceAll('\\', '/');
    return names[source] && { id: names[source], external: true };
  },
});

/** Builds each source of `input` as NAME.`extension`. A `require` of a .cjs file stays as the source has it. */
function files(extension, input, { plugins = [], output, target, standsAlone, ...options } = {}) {
  const isCommonJs = extension === 'cjs';
  return {
    input,
    cwd: root,
    platform: 'node',
    external: (id) => /^\.\/.*\.cjs$/.test(id) && !options.resolve?.alias?.[id],
    makeAbsoluteExternalsRelative: false,
    preserveEntrySignatures: 'allow-extension',
    shimMissingExports: true,
    // It would warn, and so fail the build, on a busy machine.
    checks: { pluginTimings: false },
    onLog(level, log) {
      const isOfPatch = log.code === 'SHIMMED_EXPORT' && /node_modules|patched/.test(log.message);
      if (level === 'warn' && !isOfPatch) throw new Error(log.message);
    },
    transform: { target, define: { BUILT_AS_COMMONJS: String(isCommonJs) } },
    ...options,
    resolve: { symlinks: false, ...options.resolve },
    plugins: [patchDependencies({ standsAlone }), ...plugins],
    output: {
      dir: path.join(root, 'dist'),
      format: isCommonJs ? 'cjs' : 'esm',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `[name].${extension}`,
      polyfillRequire: false,
      minifyInternalExports: false,
      generatedCode: { symbols: false },
      ...output,
    },
  };
}

const {
  engine,
  manager,
  terminal,
  loop,
  'vendor/fast-wrap-ansi': wrapping,
  'vendor/inquirer-confirm': confirm,
  ...apart
} = LATE;
/** Few bundlers follow a `require` in an ES module, so for them the entry's modules that have one stay CommonJS. */
const LOADERS = { late: 'src/host/late.ts', 'posthog-text': 'src/destinations/posthog-text.ts' };
const loadersApart = importing({ [LOADERS.late]: './late.cjs', [LOADERS['posthog-text']]: './posthog-text.cjs' });

/** What a host imports must load on the oldest Node in `engines`, although telemetry is off there. */
const ON_OLD_NODE = { target: 'es2020' };

/** A second form of the same code has no doc comments. They can be read in the first. */
const AS_COPY = { output: { comments: { jsdoc: false } } };

export default [
  // The entry: for Node's `import`, for `require`, and for bundlers.
  files('js', { askfirst: PUBLIC.index }, ON_OLD_NODE),
  files('cjs', { index: PUBLIC.index }, { ...ON_OLD_NODE, ...AS_COPY }),
  files('js', { 'for-bundlers': PUBLIC.index }, { ...ON_OLD_NODE, ...AS_COPY, plugins: [loadersApart] }),
  ...Object.entries({ ...LOADERS, scan: PUBLIC.scan }).map(([name, source]) =>
    files('cjs', { [name]: source }, ON_OLD_NODE),
  ),
  ...Object.entries(apart).map(([name, source]) => files('cjs', { [name]: source })),
  // The prompt wraps its text with the same package as we do, so a host has that once.
  files(
    'cjs',
    { 'vendor/inquirer-confirm': confirm, 'vendor/fast-wrap-ansi': wrapping },
    { output: { codeSplitting: { groups: [{ name: 'vendor/fast-wrap-ansi', test: /fast-wrap-ansi/ }] } } },
  ),
  // The Worker's template has the same code.
  files('cjs', { receiver: PUBLIC.receiver }, AS_COPY),
  // The engine's file holds all that it imports, and the manager's all else that it does. The others take it from them.
  files(
    'cjs',
    { engine, manager, terminal, loop, testing: PUBLIC.testing },
    {
      output: {
        codeSplitting: {
          groups: [
            { name: 'engine', test: /host.engine\.ts$/, priority: 1 },
            { name: 'manager', test: /engine.manager\.ts$/ },
          ],
        },
      },
    },
  ),
  // The sender is one file, so that a bundle can carry it as text. It needs no strict rules.
  files(
    'cjs',
    { 'askfirst-sender': 'src/sender/program.ts' },
    { resolve: { alias: { './rules.cjs': path.join(root, 'src/scan/rules.ts') } } },
  ),
  ...['js', 'cjs'].map((extension) =>
    files(
      extension,
      { commander: PUBLIC.commander },
      { ...ON_OLD_NODE, plugins: [importing({ [PUBLIC.index]: 'askfirst' })] },
    ),
  ),
  files(
    'js',
    { 'worker-template': 'src/receiver/worker/worker.ts' },
    { resolve: { alias: { './rules.cjs': path.join(root, LATE.rules) } } },
  ),
  // The command never runs on a user's machine, so its doc comments are left to the repository, to keep the package small.
  files('js', { cli: 'src/bin/main.ts' }, { standsAlone: true, output: { polyfillRequire: true, ...AS_COPY.output } }),
];
