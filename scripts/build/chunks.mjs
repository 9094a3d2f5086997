// How the files of dist/ load each other. All but the entry points are CommonJS, which loads synchronously.
import path from 'node:path';
import { DEFERRED, LAZY, root } from './layout.mjs';

/**
 * How the ES module gets the engine. Node's `require` takes 3 ms to start inside an ES module, so the file is
 * compiled directly. Inside a host's bundle this file has another name, and `require` is the bundler's.
 */
export const ENGINE_LOADER = `
const askfirstFiles = {};
function askfirstFile(name) {
  if (!askfirstFiles[name]) {
    const filename = import.meta.dirname + name.slice(1), module = { exports: {} };
    const source = process.getBuiltinModule('node:fs').readFileSync(filename, 'utf8');
    process.getBuiltinModule('node:vm').compileFunction(source, ['module', 'require', '__dirname'], { filename })(
      module, askfirstFile, import.meta.dirname);
    askfirstFiles[name] = module.exports;
  }
  return askfirstFiles[name];
}
const askfirstEngine = () =>
  import.meta.filename?.endsWith('askfirst.js') ? askfirstFile('./engine.cjs') : require('./engine.cjs');`;

/** For each way of loading, a module that stands for the function `name` in `file`. */
const STUBS = {
  require: (file, name) => `export const ${name} = (...args) => require('${file}').${name}(...args);`,
  loader: (_, name) => `export const ${name} = (...args) => askfirstEngine().${name}(...args);`,
  static: (file, name) => `export { ${name} } from '${file}';`,
};

/** Cuts a bundle off at the other files of dist/. Without `loading`, deferred modules are bundled in. */
export const chunks = (loading) => ({
  name: 'chunks',
  setup(builder) {
    builder.onResolve({ filter: /^\./ }, ({ path: wanted, kind, resolveDir, namespace }) => {
      if (namespace === 'deferred') return { path: wanted, external: true };
      const is = (source) =>
        kind !== 'entry-point' && path.join(resolveDir, wanted) === path.join(root, `src/${source}.js`);
      const lazy = kind === 'dynamic-import' && Object.keys(LAZY).find((name) => is(LAZY[name]));
      const deferred = loading && Object.keys(DEFERRED).find((name) => is(DEFERRED[name].source));
      if (lazy) return { path: `./${lazy}.cjs`, external: true };
      if (deferred) return { path: deferred, namespace: 'deferred' };
      return is('index') ? { path: 'askfirst', external: true } : undefined;
    });
    builder.onLoad({ filter: /./, namespace: 'deferred' }, ({ path: name }) => ({
      contents: DEFERRED[name].functions.map((exported) => STUBS[loading](`./${name}.cjs`, exported)).join('\n'),
    }));
  },
});
