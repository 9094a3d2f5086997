// Decides which files in the tool's folder are part of its published package, and so may be named in a sent stack
// trace. A user who works in the tool's checkout may keep private files there too.
import { isObject, parseObject } from '../platform/json.js';
import { path } from '../platform/node.js';
import { tryReadFile } from '../platform/try-read-file.js';

const WILDCARDS: Readonly<Record<string, string>> = {
  '**/': '(?:.*/)?',
  '**': '.*',
  '*': '[^/]*',
  '?': '[^/]',
};

function expressionOf(glob: string): string {
  return glob.replace(/\*\*\/?|\{[^{}]*\}|\[[\w-]+\]|\W/g, (part) => {
    if (part.length > 2 && part.startsWith('{'))
      return `(?:${part.slice(1, -1).split(',').map(expressionOf).join('|')})`;
    return WILDCARDS[part] ?? (part.length > 2 || part > '~' ? part : `\\${part}`);
  });
}

/**
 * Returns true if an entry of `files` in package.json matches `file` or a parent folder. `path.matchesGlob` is avoided
 * because it prints an experimental warning on Node 20 (see Node's `lib/path.js`).
 */
function matches(file: string, glob: string): boolean {
  return new RegExp(`^${expressionOf(glob.replace(/^\.?\/|\/$/g, '').replace(/^\.$/, '*'))}(?:/|$)`).test(file);
}

/**
 * Returns true if the `files`, `bin` or `main` of a package.json includes `file`, a path relative to that package.json.
 */
export function ships({ files, bin, main }: Record<string, unknown>, file: string): boolean {
  const entryPoints = [main, ...(isObject(bin) ? Object.values(bin) : [bin])];
  if (entryPoints.some((entry) => typeof entry === 'string' && path.posix.normalize(entry) === file)) return true;
  const last = [files].flat().findLast((glob) => typeof glob === 'string' && matches(file, glob.replace(/^!/, '')));
  return typeof last === 'string' && !last.startsWith('!');
}

/**
 * Returns the nearest `package.json` at or above `root`, and the relative path (`way`) from its folder down to `root`.
 */
export function nearestManifest(
  root: string,
  way = '',
): { manifest: Record<string, unknown>; way: string } | undefined {
  const manifest = parseObject(tryReadFile(`${root}/package.json`)?.trimStart());
  if (manifest) return { manifest, way };
  const end = root.lastIndexOf('/');
  return end > 0 ? nearestManifest(root.slice(0, end), `${root.slice(end + 1)}/${way}`) : undefined;
}
