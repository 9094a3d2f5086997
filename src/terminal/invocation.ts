import type { Effects } from '../engine/effects.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import type { HostPackage } from '../environment/invocation.js';
import { invocationOf } from '../environment/invocation.js';
import { attempt } from '../platform/attempt.js';
import { isObject, parseObject } from '../platform/json.js';
import { path } from '../platform/node.js';
import { peek } from '../platform/peek.js';

/** The settings, with the words by which this user starts the host. Every command that we print begins with those. */
export interface TerminalSettings extends Settings {
  readonly invocation: string;
}

const PLAIN_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*$/;

const manifestIn = (folder: string): Record<string, unknown> | undefined =>
  parseObject(peek(path.join(folder, 'package.json'))?.trimStart());

/** The nearest package above `script` that has commands, unless that is another tool which runs the host `name`. */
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

export function withInvocation(settings: Settings, { effects }: Engine): TerminalSettings {
  const { name, options } = settings;
  // Deno would stop to ask for the files.
  const mayLook = effects.barred !== 'no_permission';
  return {
    ...settings,
    invocation: options.invocation?.trim() ?? ((mayLook && attempt(() => detect(name, effects))) || name),
  };
}
