import fs from 'node:fs';
import path from 'node:path';
import { dist, root } from './layout.mjs';

/** Writes the licence of each package that has code in `inputs`. */
export function writeNotices(inputs) {
  const folders = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const byText = new Map();
  for (const folder of [...folders].sort().map((name) => path.join(root, name))) {
    const { name, version, license, author } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file
      ? fs.readFileSync(path.join(folder, file), 'utf8').trim()
      : `${license}, by ${author?.name ?? author}`;
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version}`]);
  }
  const notices = [...byText].map(([text, names]) => `=== ${names.join(', ')}\n\n${text}\n`);
  fs.writeFileSync(path.join(dist, 'THIRD-PARTY.txt'), notices.join('\n'));
}
