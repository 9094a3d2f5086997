// dist/vendor/: the code of others, less what `left-out.mjs` lists.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { build, transform } from 'esbuild';
import { rollup } from 'rollup';
import { INLINED, root, VENDOR } from './layout.mjs';
import { LEFT_OUT } from './left-out.mjs';
import { builtinsByCall } from './source.mjs';

const isIn = (file, place) => file.replaceAll('\\', '/').includes(`/node_modules/${place}`);

/** A module with the exports of `file`, all undefined. */
async function hollow(file) {
  const { metafile } = await build({ entryPoints: [file], format: 'esm', write: false, metafile: true });
  return Object.values(metafile.outputs)[0]
    .exports.map((name) => `export const ${name} = undefined;`)
    .join('\n');
}

/** Applies the list, and adds to `applied` each import or file that it met. */
const leaveOut = (applied) => ({
  name: 'leave-out',
  setup(builder) {
    builder.onResolve({ filter: /./ }, ({ path: wanted, importer, kind }) => {
      const entry = LEFT_OUT.find((part) => part.imports?.includes(wanted) && isIn(importer, `${part.package}/`));
      if (entry) {
        applied.add(`${entry.package} ${wanted}`);
        return { path: wanted, namespace: 'left-out', pluginData: entry.with };
      }
      if (!isBuiltin(wanted) || kind !== 'require-call') return undefined;
      return { path: wanted, namespace: 'node', pluginData: `module.exports = process.getBuiltinModule('${wanted}');` };
    });
    for (const namespace of ['left-out', 'node']) {
      builder.onLoad({ filter: /./, namespace }, ({ pluginData }) => ({ contents: pluginData }));
    }
    builder.onLoad({ filter: /./ }, async ({ path: file }) => {
      for (const entry of LEFT_OUT) {
        const name = entry.files?.find((part) => isIn(file, `${entry.package}/${part}`));
        if (!name) continue;
        applied.add(`${entry.package} ${name}`);
        if (!entry.keep) return { contents: entry.with ?? (await hollow(file)) };
        return { contents: JSON.stringify(entry.keep(JSON.parse(fs.readFileSync(file, 'utf8')))), loader: 'json' };
      }
    });
  },
});

/** The `exported` names of a package, with all that they need, as one ES module. Adds its packages to `folders`. */
async function asOneModule(from, exported, { applied, folders }) {
  const contents = `export { ${exported} } from '${from}';`;
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    stdin: { contents, resolveDir: root },
    bundle: true,
    preserveSymlinks: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.20',
    legalComments: 'none',
    write: false,
    metafile: true,
    plugins: [leaveOut(applied)],
  });
  for (const [input, { bytesInOutput }] of Object.entries(Object.values(metafile.outputs)[0].inputs)) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder && bytesInOutput > 0) folders.add(path.join(root, folder));
  }
  return outputFiles[0].text;
}

/** Rollup makes CommonJS without the helpers that esbuild would add. */
async function asCommonJs(code) {
  const source = { resolveId: (id) => (isBuiltin(id) ? false : id), load: () => code };
  const bundle = await rollup({
    input: 'vendor',
    plugins: [source],
    onwarn() {},
    treeshake: { moduleSideEffects: 'no-external' },
  });
  const { output } = await bundle.generate({ format: 'cjs', generatedCode: { preset: 'es2015', symbols: false } });
  return builtinsByCall(output[0].code);
}

/** The vendored `files` by name, the code of those `inlined`, the packages in both, and the parts that were left out. */
export async function buildVendor() {
  const found = { applied: new Set(), folders: new Set() };
  const files = {};
  const inlined = {};
  for (const [from, { file, names }] of Object.entries(VENDOR)) {
    const exported = Object.entries(names).map((pair) => pair.join(' as '));
    const code = await asCommonJs(await asOneModule(from, exported, found));
    files[`vendor/${file}.cjs`] = `// Not askfirst's own code: ${from}. Licences: ../THIRD-PARTY.txt\n${code}`;
  }
  for (const [from, exported] of Object.entries(INLINED)) {
    const code = await asOneModule(from, exported, found);
    inlined[from] = code.replaceAll('// node_modules/', "// Not askfirst's own code: ");
  }
  return { files, inlined, packages: [...found.folders].sort(), applied: found.applied };
}

/** A file that gives `code`, minified, as a string. */
export async function asMinifiedText(code, about) {
  return `// ${about}\nmodule.exports = ${JSON.stringify((await transform(code, { minify: true })).code)};\n`;
}
