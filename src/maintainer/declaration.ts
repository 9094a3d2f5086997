import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { OFF_FLAG } from '../consent/off-flag.js';
import type { TelemetryOptions } from '../engine/options.js';
import { type Settings, settingsOf } from '../engine/settings.js';
import { internalsOf } from '../internals.js';
import { codeOf } from '../platform/attempt.js';
import { isObject } from '../platform/json.js';
import { Refusal } from './tool.js';

const KEEP_APART = `Loading a module runs it. Put the declaration in a module that exports it and
does not start your tool. With Commander, that module builds the program and has
  export const telemetry = withTelemetry(program, options);
and another module imports it and calls program.parseAsync().`;

const COMPILE_FIRST = `Node could not load that TypeScript. Compile it and name the .js file, as in:
  npx tsc && npx askfirst docs dist/telemetry.js`;

/** Imports the maintainer's module, and says what to do about the usual ways in which that fails. */
async function importDeclaration(file: string): Promise<Record<string, unknown>> {
  // The variable keeps the module from sending, and the flag from storing that as a no.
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
    // A wrong declaration says all that is needed.
    if (message.startsWith('askfirst:')) throw error;
    const isUncompiled = /\.[cm]?tsx?$/.test(file) && (error instanceof SyntaxError || /^ERR_/.test(codeOf(error)));
    throw new Refusal(`${file} could not be loaded: ${message}\n\n${isUncompiled ? COMPILE_FIRST : KEEP_APART}`, 1);
  } finally {
    process.off('exit', onExit);
  }
}

/** The settings of the host whose instance or options the module `file` exports. */
export async function loadSettings(file: string): Promise<Settings> {
  if (!fs.existsSync(file)) throw new Refusal(`${file} does not exist.`, 5);
  const loaded = await importDeclaration(file);
  const exported = [...Object.values(loaded), ...(isObject(loaded.default) ? Object.values(loaded.default) : [])];
  const internals = exported.map(internalsOf).find(Boolean);
  // A Commander program has both keys too, as methods.
  const options = exported.find((value) => isObject(value) && typeof value.name === 'string' && 'version' in value);
  if (internals) return internals.settings;
  if (options) return settingsOf(options as TelemetryOptions);
  throw new Refusal(`${file} exports neither the result of createTelemetry nor its options.\n\n${KEEP_APART}`, 1);
}
