// Every part of a dependency that the package leaves out or replaces, and why. `imports` are replaced inside `package`,
// and `files` are its own. Either becomes the module `with`, or an empty one. What that does not export is undefined.
import { createRequire, isBuiltin } from 'node:module';

const vendors = createRequire(import.meta.url)('ci-info/vendors.json');

export const PATCHES = [
  {
    package: 'atomically',
    imports: ['when-exit'],
    with: 'export default () => () => {};',
    why: "Its signal listeners stay for good, fire the host's SIGINT handler twice and cut its clean-up short.",
  },
  {
    package: '@inquirer/core',
    imports: ['signal-exit'],
    with: 'export const onExit = () => () => {};',
    why: "It listens to the host's signals. The prompt handles Ctrl-C itself.",
  },
  {
    package: 'conf',
    imports: ['ajv/dist/2020.js', 'ajv-formats', 'semver'],
    with: 'export default {};',
    why: 'Schemas and migrations, which we do not use.',
  },
  {
    package: 'conf',
    imports: ['node:crypto', 'node:assert'],
    with: 'export default { deepEqual() {} };',
    why: 'Slow to load, and there only for encryption and for one comparison of two empty objects.',
  },
  {
    package: 'conf',
    imports: ['node:process'],
    with: 'export default { env: {} };',
    why: 'With SNAP in the environment, conf would write the record in place, where a kill can tear it.',
  },
  {
    package: 'ci-info',
    files: ['vendors.json'],
    with: JSON.stringify(vendors.map(({ env }) => ({ env }))),
    why: 'The names of the services and their signs of a pull request, which every run would parse and none needs.',
  },
  {
    package: 'encoding-sniffer',
    imports: ['@exodus/bytes/encoding.js'],
    with: 'export const { TextDecoder } = globalThis; export const labelToName = (label) => label;',
    why: "Tables of legacy encodings. We let it read only a byte order mark, and Node's own decoder has UTF-8 and UTF-16.",
  },
  {
    package: 'json-stable-stringify',
    imports: ['call-bind'],
    with: 'module.exports = (method) => Function.prototype.call.bind(method);',
    why: 'With the next, a guard against changed built-ins, which brings twenty packages into every bundled host.',
  },
  {
    package: 'json-stable-stringify',
    imports: ['call-bound'],
    with: "module.exports = (name) => Function.prototype.call.bind(Array.prototype[name.split('.').pop()]);",
    why: 'The same, for the methods of arrays that it names.',
  },
  {
    package: 'posthog-node',
    files: ['dist/capture-v1/config.mjs'],
    with: "export const resolveCaptureMode = () => 'v0';",
    why: "POSTHOG_CAPTURE_MODE in the user's environment would switch the protocol, and no option overrides it.",
  },
  {
    package: 'posthog-node',
    files: [
      'dist/emails/emails.mjs',
      'dist/extensions/feature-flags/feature-flags.mjs',
      'dist/feature-flag-evaluations.mjs',
      'dist/capture-v1/sender.mjs',
    ],
    why: 'Email, feature flags and that other protocol, which we never start. Email would make bundlers look for an optional package.',
  },
  {
    package: 'posthog-node',
    files: ['dist/extensions/error-tracking/autocapture.mjs'],
    with: 'export const capturePendingExceptions = () => [];',
    why: "The capture of the host's uncaught errors, which we never start. So a flush finds none pending.",
  },
  {
    package: '@posthog/core',
    files: ['dist/traces/index.mjs', 'dist/logs/index.mjs', 'dist/error-tracking/index.mjs'],
    why: 'Traces, logs and the parsing of errors, which we never start, and which every bundled host would carry.',
  },
  {
    package: '@posthog/core',
    files: ['dist/metrics/index.mjs'],
    with: "export { resolveMetricsConfig } from './config.mjs';",
    why: 'Metrics, for the same reason. Their settings stay, since every capture reads them.',
  },
];

/** Each import or file that a build has met. `test/package/vendor.test.ts` fails if an upgrade removes one. */
export const applied = new Set();

const isIn = (file, place) => file.replaceAll('\\', '/').includes(`/node_modules/${place}`);

/** The Rolldown plugin that applies the list. It touches none of our own code. A program that `standsAlone` is never bundled again. */
export function patchDependencies({ standsAlone = false } = {}) {
  const replacements = new Map();
  const replace = (id, code) => replacements.set(`\0${id}`, code) && `\0${id}`;
  return {
    name: 'patch-dependencies',
    resolveId(wanted, importer = '') {
      const patch = PATCHES.find((each) => each.imports?.includes(wanted) && isIn(importer, `${each.package}/`));
      if (patch) {
        applied.add(`${patch.package} ${wanted}`);
        return replace(`patched/${wanted}`, patch.with);
      }
      // A host that is bundled as an ES module has no `require` for Node's own modules.
      if (standsAlone || !isBuiltin(wanted) || !isIn(importer, '')) return undefined;
      const builtin = `process.getBuiltinModule?.('${wanted}')`;
      // Named imports need the CommonJS form, which is slower to load. is-docker, in every run, has none.
      // That form also reads every property, and on Windows reading an empty `process.title` aborts (nodejs/node#58695).
      if (wanted === 'node:process' || isIn(importer, 'is-docker/'))
        return replace(`default/${wanted}`, `export default ${builtin};`);
      return replace(wanted, `module.exports = ${builtin};`);
    },
    // Rolldown's helper for `import * as` walks with `for…in`, which breaks in a host that extends `Object.prototype`.
    renderChunk: (code) => code.replace('for (var name in all) ', 'for (var name of Object.keys(all)) '),
    load(id) {
      for (const patch of PATCHES) {
        const file = patch.files?.find((name) => isIn(id, `${patch.package}/${name}`));
        if (!file) continue;
        applied.add(`${patch.package} ${file}`);
        return patch.with ?? 'export {};';
      }
      return replacements.get(id);
    },
  };
}
