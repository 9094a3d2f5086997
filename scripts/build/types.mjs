import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

/** One set of declarations serves both module systems. Only those that the entry points reach are kept. */
export function writeTypes(root, entries) {
  const dist = path.join(root, 'dist');
  const nameOf = (source) => source.slice('src/'.length, -'.ts'.length);
  const types = path.join(dist, 'types');
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--noEmit', 'false', '--emitDeclarationOnly', '--noCheck', '--outDir', types], {
    cwd: root,
    stdio: 'inherit',
  });
  const reached = new Set(Object.values(entries).map((source) => path.join(types, `${nameOf(source)}.d.ts`)));
  for (const file of reached) {
    for (const [, next] of fs.readFileSync(file, 'utf8').matchAll(/["'](\.[^"']+)\.js["']/g)) {
      reached.add(path.join(path.dirname(file), `${next}.d.ts`));
    }
  }
  for (const entry of fs.readdirSync(types, { recursive: true })) {
    if (entry.endsWith('.d.ts') && !reached.has(path.join(types, entry))) fs.rmSync(path.join(types, entry));
  }
  fs.writeFileSync(path.join(types, 'package.json'), '{ "type": "commonjs" }\n');
  for (const [name, source] of Object.entries(entries)) {
    const forward = `export * from './types/${nameOf(source)}.js';\n`;
    for (const extension of ['.d.ts', '.d.cts']) fs.writeFileSync(path.join(dist, name + extension), forward);
  }
}
