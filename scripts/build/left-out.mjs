// Every part of a dependency that is left out or replaced. `test/package/vendor.test.ts` fails if an upgrade makes
// an entry wrong. `imports` are replaced by `with` inside `package`; `files` keep the names of their exports only.

export const LEFT_OUT = [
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
    with: 'export class Ajv2020 {} export default {};',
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
    package: 'json-stable-stringify',
    imports: ['isarray'],
    with: 'module.exports = Array.isArray;',
    why: 'A stand-in for engines older than Node.',
  },
  {
    package: 'json-stable-stringify',
    imports: ['object-keys'],
    with: 'module.exports = Object.keys;',
    why: 'A stand-in for engines older than Node.',
  },
  {
    package: 'json-stable-stringify',
    imports: ['jsonify'],
    with: 'module.exports = JSON;',
    why: 'A stand-in for engines older than Node.',
  },
  {
    package: 'json-stable-stringify',
    imports: ['call-bind'],
    with: 'module.exports = (method) => Function.prototype.call.bind(method);',
    why: 'With the next, a guard against changed built-ins that brings twenty packages along.',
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
    with: 'export const capturePendingExceptions = () => []; export let claimExplicitCapture, startExceptionAutocapture;',
    why: "The capture of the host's uncaught errors, which we never start. So a flush finds none pending.",
  },
  {
    package: '@posthog/core',
    files: ['dist/traces/index.mjs', 'dist/logs/index.mjs'],
    why: 'Traces and logs, which we never start, and which every bundled host would carry.',
  },
  {
    package: '@posthog/core',
    files: ['dist/metrics/index.mjs'],
    with: `export { resolveMetricsConfig } from './config.mjs';
      export let PostHogMetrics, DEFAULT_HISTOGRAM_BOUNDS, buildMetricsResourceAttributes, buildOtlpMetricsPayload;`,
    why: 'Metrics, for the same reason. Their settings stay, since every capture reads them.',
  },
  {
    package: 'ci-info',
    files: ['vendors.json'],
    keep: (vendors) => vendors.map(({ env }) => ({ env })),
    why: 'Only the variables that mark each service are needed.',
  },
];
