import type { Effects } from '../engine/effects.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import type { HostPackage } from '../environment/invocation.js';
import { invocationOf } from '../environment/invocation.js';
import { attempt } from '../platform/attempt.js';
import { isObject, parseObject } from '../platform/json.js';
import { path } from '../platform/node.js';
import { tryReadFile } from '../platform/try-read-file.js';

/**
 * The settings plus `invocation`, which is what this user types to start the tool, such as `npx acme`. Every suggested
 * command starts with it.
 */
export interface TerminalSettings extends Settings {
  readonly invocation: string;
}

const PLAIN_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*$/;

const manifestIn = (folder: string): Record<string, unknown> | undefined =>
  parseObject(tryReadFile(path.join(folder, 'package.json'))?.trimStart());

/**
 * Finds the nearest package above `script` that has a `bin`. Returns `undefined` if that package is some other program
 * that merely runs the tool `name`.
 */
function packageOf(script: string, name: string, folder = path.dirname(script)): HostPackage | undefined {
  const manifest = manifestIn(folder);
  if (typeof manifest?.name !== 'string' || !manifest.bin) {
    const isTop = folder === path.dirname(folder) || path.basename(folder) === 'node_modules';
    return isTop ? undefined : packageOf(script, name, path.dirname(folder));
  }
  const targets = isObject(manifest.bin) ? manifest.bin : { [path.posix.basename(manifest.name)]: manifest.bin };
  const all = Object.keys(targets);
  const started = all.filter((bin) => path.resolve(folder, String(targets[bin])) === script);
  const isHost =
    manifest.name.includes(name) || (isObject(manifest.dependencies) && 'askfirst' in manifest.dependencies);
  const bin = all.includes(name) ? name : isHost && started[0];
  if (!bin || !PLAIN_NAME.test(bin) || !PLAIN_NAME.test(manifest.name)) return undefined;
  return { name: manifest.name, bins: [bin, ...all.filter((other) => other !== bin)] };
}

function detect(name: string, { script, env }: Effects): string {
  const real = script();
  if (!real) return name;
  const isProject = (folder: string): boolean => manifestIn(folder) !== undefined;
  return invocationOf(name, {
    scripts: [process.argv[1] ?? real, real],
    env,
    hostPackage: packageOf(real, name),
    isProject,
  });
}

/** Adds to the settings what this user types to start the tool: the `invocation` option, or else a detected command. */
export function withInvocation(settings: Settings, { effects }: Engine): TerminalSettings {
  const { name, options } = settings;
  // Without read permission, skip looking for package.json, because Deno would interrupt with a permission prompt.
  const mayLook = effects.barred !== 'no_permission';
  return {
    ...settings,
    invocation: options.invocation?.trim() ?? ((mayLook && attempt(() => detect(name, effects))) || name),
  };
}
