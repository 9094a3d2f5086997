import fs from 'node:fs';
import path from 'node:path';
import { root } from './packed.mjs';

/** The address that every example sends to. */
export const LOCAL = 'http://127.0.0.1:4318';

export const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');

export const PAGES = [
  ...fs.readdirSync(root),
  ...fs.readdirSync(path.join(root, 'docs'), { recursive: true }).map((name) => `docs/${name.replaceAll('\\', '/')}`),
].filter((name) => name.endsWith('.md'));

/** The examples on a page. `file` is the name in a first line such as `// acme.mjs`. */
export const blocksOn = (page) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter(([, language]) => language !== '')
    .map(([, language, source]) => ({ language, source, file: /^\/\/ (\S+\.[cm]?[jt]s)\n/.exec(source)?.[1] }));
