// Reads what `askfirst init` needs from the package.json in the working folder.
import fs from 'node:fs';
import path from 'node:path';
import { isObject, parseObject } from '../../platform/json.js';
import { readText } from '../declaration.js';
import { CliError } from '../tool.js';

/** The package of the tool that adopts askfirst. */
export interface ToolPackage {
  readonly manifest: Record<string, unknown>;
  /** The command that users type. */
  readonly name: string;
  /** The file that the command starts, relative to the package, if `bin` names one. */
  readonly entryPoint: string | undefined;
  /** The commands in `bin` that start other files. */
  readonly otherBins: readonly string[];
  /** True if the entry point is an ES module, and false for CommonJS. */
  readonly isModule: boolean;
}

/**
 * Reads package.json. Of several commands in `bin` it takes `wanted`. Without that it takes the one that is called
 * `declared`, or like the package, or else the first.
 */
export function readPackage(wanted: string | undefined, declared?: string): ToolPackage {
  if (!fs.existsSync('package.json'))
    throw new CliError("There is no package.json here. Run this in your tool's folder.", 5);
  const manifest = parseObject(readText('package.json'));
  if (!manifest) throw new CliError('package.json is not a valid JSON object.', 1);
  const packageName = path.basename(typeof manifest.name === 'string' ? manifest.name : process.cwd());
  const bins = Object.entries(isObject(manifest.bin) ? manifest.bin : { [packageName]: manifest.bin }).filter(
    (bin): bin is [string, string] => typeof bin[1] === 'string',
  );
  const named = bins.find(([name]) => name === (wanted ?? declared ?? packageName));
  if (wanted !== undefined && !named) throw new CliError(`package.json has no "${wanted}" in its bin.`, 2);
  const [name, file] = named ?? bins[0] ?? [packageName];
  const extension = path.extname(file ?? '');
  return {
    manifest,
    name:
      path
        .basename(name)
        .replace(/[^\w.-]+/g, '-')
        .replace(/^[_.-]+/, '')
        .slice(0, 64) || 'tool',
    entryPoint: file && path.posix.normalize(file),
    otherBins: bins.filter(([, other]) => other !== file).map(([other]) => other),
    isModule: extension === '.mjs' || (extension !== '.cjs' && manifest.type === 'module'),
  };
}
