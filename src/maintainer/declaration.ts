import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { OFF_FLAG } from '../consent/off-flag.js';
import type { Declaration } from '../declaration/declaration.js';
import { fromDeclarationJson } from '../declaration/json.js';
import type { TelemetryOptions } from '../engine/settings.js';
import { type Settings, settingsOf } from '../engine/settings.js';
import { internalsOf } from '../host/internals.js';
import { codeOf } from '../platform/attempt.js';
import { isObject, parseObject } from '../platform/json.js';
import { textOf } from './read/text.js';
import { CliError } from './tool.js';

const KEEP_APART = `Loading a module runs it. Put the declaration in a module that exports it and
does not start your tool. With Commander, that module builds the program and has
  export const telemetry = withTelemetry(program, options);
and another module imports it and calls program.parseAsync().`;

const COMPILE_FIRST = `Node could not load that TypeScript. Compile it and name the .js file, as in:
  npx tsc && npx askfirst docs dist/telemetry.js`;

/** Imports the maintainer's module that declares the telemetry, and turns common failures into errors with advice. */
async function importDeclaration(file: string): Promise<Record<string, unknown>> {
  // Importing the module runs it. `DO_NOT_TRACK` keeps it from sending, and `--no-telemetry` keeps it from storing
  // `DO_NOT_TRACK` as the maintainer's opt-out.
  process.env.DO_NOT_TRACK = '1';
  if (!process.argv.includes(OFF_FLAG)) process.argv.splice(2, 0, OFF_FLAG);
  function onExit(): void {
    fs.writeSync(2, `\n${file} ended the process.\n${KEEP_APART}\n`);
    process.exitCode = 1;
  }
  process.on('exit', onExit);
  try {
    return await import(pathToFileURL(path.resolve(file)).href);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    // A validation error from `createTelemetry` already explains itself.
    if (message.startsWith('askfirst:')) throw error;
    const isUncompiled = /\.[cm]?tsx?$/.test(file) && (error instanceof SyntaxError || /^ERR_/.test(codeOf(error)));
    throw new CliError(`${file} could not be loaded: ${message}\n\n${isUncompiled ? COMPILE_FIRST : KEEP_APART}`, 1);
  } finally {
    process.off('exit', onExit);
  }
}

/** Imports the module `file`, and returns the settings of the telemetry instance or options object that it exports. */
export async function loadSettings(file: string): Promise<Settings> {
  if (!fs.existsSync(file)) throw new CliError(`${file} does not exist.`, 5);
  if (isJsonFile(file)) throw new CliError(`${file} is JSON. Name the module that it was written from.`, 2);
  const loaded = await importDeclaration(file);
  const exported = [...Object.values(loaded), ...(isObject(loaded.default) ? Object.values(loaded.default) : [])];
  const internals = exported.map(internalsOf).find(Boolean);
  // Check that `name` is a string, because a Commander program has `name` and `version` too, as methods.
  const options = exported.find((value) => isObject(value) && typeof value.name === 'string' && 'version' in value);
  if (internals) return internals.settings;
  if (options) return settingsOf(options as TelemetryOptions);
  throw new CliError(`${file} exports neither the result of createTelemetry nor its options.\n\n${KEEP_APART}`, 1);
}

/** Returns true if the file name ends in `.json`. */
export const isJsonFile = (file: string): boolean => /\.json$/i.test(file);

/** Reads a text file in UTF-8, or in UTF-16 as PowerShell's `>` writes it. */
export function readText(file: string): string {
  try {
    return textOf(fs.readFileSync(file));
  } catch (error) {
    throw new CliError(
      codeOf(error) === 'ENOENT' ? `${file} does not exist.` : `${file} cannot be read (${codeOf(error)}).`,
      5,
    );
  }
}

/** Loads a tool's telemetry schema from a module, or from the JSON that `askfirst docs --json` wrote. */
export async function loadDeclaration(file: string): Promise<Declaration> {
  if (!isJsonFile(file)) return loadSettings(file);
  const json = parseObject(readText(file));
  try {
    if (json) return fromDeclarationJson(json);
  } catch (error) {
    throw new CliError(`${file} cannot be used: ${(error as Error).message.replace('askfirst: ', '')}.`, 1);
  }
  throw new CliError(
    `${file} cannot be used: it is not a JSON object, in UTF-8 or in UTF-16 with a byte order mark. Write it with askfirst docs MODULE --json.`,
    1,
  );
}

/** Returns the paths of the JSON files in `place` if it is a folder, and otherwise `[place]`. */
export function declarationFilesAt(place: string): string[] {
  if (!fs.statSync(place, { throwIfNoEntry: false })?.isDirectory()) return [place];
  const names = fs.readdirSync(place).filter((name) => isJsonFile(name) && !name.startsWith('.'));
  if (names.length === 0)
    throw new CliError(`${place} has no .json file. Write one with askfirst docs MODULE --json.`, 5);
  return names.sort().map((name) => path.join(place, name));
}
