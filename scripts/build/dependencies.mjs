// How dependencies and Node's own modules get into the bundles.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';

/** Parts of dependencies that would harm the host, or that nothing here uses. */
const REPLACED = {
  // Both put listeners on the host's signals; conf's stay for good, and cut the host's own clean-up short.
  'when-exit': 'export default () => () => {};',
  'signal-exit': 'export const onExit = () => () => {};',
  // conf's schemas and migrations.
  'ajv/dist/2020.js': 'export class Ajv2020 {}',
  'ajv-formats': 'export default {};',
  semver: 'export default {};',
  // An optional peer of posthog-node, which a host's bundler would look for in vain.
  '@react-email/render': 'export {};',
};

const REPLACED_IN_CONF = {
  // Slow to load, and there only for encryption and for one comparison of two empty objects.
  'node:crypto': 'export default {};',
  'node:assert': 'export default { deepEqual() {} };',
  // With SNAP in the environment, conf would write the record in place.
  'node:process': 'export default { env: {} };',
};

/**
 * A module that stands for one of Node's. Importing the real one costs milliseconds, and `require` fails in a host
 * that is bundled as ESM. What is not used is shaken out, so an unused module is never loaded.
 */
function standInFor(name) {
  const members = Object.keys(process.getBuiltinModule(name)).filter((key) => /^[A-Za-z]\w*$/.test(key));
  return [
    `const real = /* @__PURE__ */ process.getBuiltinModule('${name}');`,
    'export default real;',
    ...members.map((key) => `const _${key} = /* @__PURE__ */ (() => real.${key})(); export { _${key} as ${key} };`),
  ].join('\n');
}

export const dependencies = {
  name: 'dependencies',
  setup(builder) {
    builder.onResolve({ filter: /./ }, ({ path, importer, kind }) => {
      const replaced = REPLACED[path] ?? (/node_modules.conf.dist/.test(importer) && REPLACED_IN_CONF[path]);
      if (replaced) return { path, namespace: 'replaced', pluginData: replaced };
      return isBuiltin(path) ? { path, namespace: kind === 'import-statement' ? 'imported' : 'required' } : undefined;
    });
    builder.onLoad({ filter: /./, namespace: 'replaced' }, ({ pluginData }) => ({ contents: pluginData }));
    builder.onLoad({ filter: /./, namespace: 'imported' }, ({ path }) => ({ contents: standInFor(path) }));
    builder.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
    // Only the variables that mark each CI service are needed.
    builder.onLoad({ filter: /ci-info.vendors\.json$/ }, ({ path }) => ({
      contents: JSON.stringify(JSON.parse(fs.readFileSync(path, 'utf8')).map(({ env }) => ({ env }))),
      loader: 'json',
    }));
  },
};
