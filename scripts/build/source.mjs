// Our own code for dist/: the source with its types removed, gathered into fewer files.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { rollup } from 'rollup';
import ts from 'typescript';
import { LATE_GROUPS, root, TEXTS, VENDOR } from './layout.mjs';

const src = path.join(root, 'src');
const BLANK = '//(blank)';

/** The name of a source, as in `engine/engine`. */
export const nameOf = (file) =>
  path
    .relative(src, file)
    .replaceAll('\\', '/')
    .replace(/\.[jt]s$/, '');
export const fileOf = (name) => path.join(src, `${name}.ts`);

/**
 * Gets Node's own modules by `process.getBuiltinModule`, which gives the same at the same moment. An `import` of one
 * costs milliseconds, and a `require` fails in a host that is bundled as an ES module.
 */
export function builtinsByCall(code) {
  const call = (name) => `process.getBuiltinModule('${name}')`;
  return code
    .replace(/\brequire\('([\w:/]+)'\)/g, (all, name) => (isBuiltin(name) ? call(name) : all))
    .replace(/^import (?:(?:\* as )?([\w$]+),? )?(?:(\{.+\}) )?from '(node:.+)';$/gm, (_, whole, members, name) =>
      [whole, members?.replaceAll(' as ', ': ')]
        .flatMap((names) => (names ? [`const ${names} = ${call(name)};`] : []))
        .join('\n'),
    );
}

/** The file of dist/ that a `require` in `importer` stands for. */
function lateFile(wanted, importer) {
  const source = nameOf(path.resolve(path.dirname(importer), wanted));
  const [name] = LATE_GROUPS.flatMap(Object.entries).find(([, late]) => late === source) ?? [];
  if (!name && !TEXTS[wanted]) throw new Error(`${importer} loads ${wanted} late; add it to layout.mjs`);
  return `./${TEXTS[wanted] ?? `${name}.cjs`}`;
}

function withoutTypes(source, file) {
  const compilerOptions = { target: 'es2023', module: 'esnext', verbatimModuleSyntax: true, newLine: 'lf' };
  const { outputText } = ts.transpileModule(source.replace(/\r/g, '').replace(/\n(?=\n)/g, `\n${BLANK}`), {
    compilerOptions,
  });
  return outputText
    .replaceAll(BLANK, '')
    .replace(/\brequire\('([.#][^']+)'\)/g, (_, wanted) => `require('${lateFile(wanted, file)}')`);
}

/** One character beyond ASCII makes Node decode a whole file the slow way, and so a host's whole bundle. */
const inAscii = (code) =>
  code.replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Finds our modules and the vendored ones. `elsewhere` maps the sources that are not to be included to their import. */
const sources = (elsewhere, inlined) => ({
  name: 'sources',
  resolveId(wanted, importer) {
    if (isBuiltin(wanted)) return false;
    if (wanted.startsWith('./vendor/')) return { id: wanted, external: true };
    if (!importer) return wanted;
    if (!wanted.startsWith('.')) return `\0${wanted}`;
    const file = path.resolve(path.dirname(importer), wanted).replace(/\.js$/, '.ts');
    return elsewhere[nameOf(file)] ? { id: elsewhere[nameOf(file)], external: true } : file;
  },
  load(id) {
    if (!id.startsWith('\0')) return undefined;
    const from = id.slice(1);
    if (inlined[from]) return inlined[from];
    if (!VENDOR[from]) throw new Error(`${from} is not in layout.mjs`);
    const names = Object.entries(VENDOR[from].names).map(([theirs, ours]) => `${ours} as ${theirs}`);
    return `export { ${names} } from './vendor/${VENDOR[from].file}.cjs';`;
  },
  transform(source, id) {
    if (id.endsWith('package.json')) return `export default { version: '${JSON.parse(source).version}' };`;
    return id.endsWith('.ts') ? withoutTypes(source, id) : undefined;
  },
  renderChunk(code, { modules }) {
    let marked = builtinsByCall(code);
    for (const [id, { code: part }] of Object.entries(modules)) {
      if (part && id.endsWith('.ts'))
        marked = marked.replace(builtinsByCall(part), (same) => `\n// src/${nameOf(id)}.ts\n\n${same}`);
    }
    return inAscii(marked);
  },
});

/** Builds the files `inputs`, each from its source, and gives their text by name. `extension` decides the format. */
export async function bundleSource(inputs, extension, { elsewhere = {}, inlined = {}, intro } = {}) {
  const [[first, firstSource], ...others] = Object.entries(inputs);
  const bundle = await rollup({
    input: Object.fromEntries(Object.entries(inputs).map(([name, source]) => [name, fileOf(source)])),
    plugins: [sources(elsewhere, inlined)],
    preserveEntrySignatures: 'allow-extension',
    makeAbsoluteExternalsRelative: false,
    treeshake: { moduleSideEffects: false, tryCatchDeoptimization: true },
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  const { output } = await bundle.generate({
    format: extension === 'cjs' ? 'cjs' : 'es',
    entryFileNames: `[name].${extension}`,
    // What only some of the later files share is named for the folder that it comes from.
    chunkFileNames: ({ name, moduleIds }) =>
      `${name === first ? name : nameOf(moduleIds.at(-1)).replace('/', '-')}.${extension}`,
    manualChunks: others.length > 0 ? { [first]: [fileOf(firstSource)] } : undefined,
    generatedCode: { preset: 'es2015', symbols: false },
    minifyInternalExports: false,
    hoistTransitiveImports: false,
    externalLiveBindings: false,
    intro,
  });
  return Object.fromEntries(output.map(({ fileName, code }) => [fileName, code]));
}
