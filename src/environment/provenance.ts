import type { DETECTED_METHODS } from '../declaration/context.js';
import type { Env } from '../platform/variables.js';
import { isInstallScript } from './caller.js';

/**
 * Infers how the tool was installed, such as by `npm` or `brew`, from its script's real path. The path is never sent.
 */
export function installMethodOf(script: string, env: Env): (typeof DETECTED_METHODS)[number] {
  const place = script.replaceAll('\\', '/');
  if (place.includes('/_npx/')) return 'npx';
  if (/\/(Cellar|Caskroom)\//.test(place)) return 'brew';
  if (/\/\.?pnpm\//.test(place)) return 'pnpm';
  if (/\/\.?yarn\//i.test(place)) return 'yarn';
  if (/\/(\.bun\/|bunx-)/.test(place)) return 'bun';
  const runner = /^(pnpm|yarn|bun)\//.exec(env.npm_config_user_agent ?? '')?.[1];
  if (!place.includes('/node_modules/')) return 'unknown';
  return (runner as 'pnpm' | 'yarn' | 'bun' | undefined) ?? 'npm';
}

/** Returns what launched the tool: `installer`, `terminal`, `login_item` or `unknown`. */
export function launchSourceOf(env: Env, terminal: boolean): string {
  if (isInstallScript(env)) return 'installer';
  if (terminal) return 'terminal';
  // On macOS, `XPC_SERVICE_NAME` holds a launchd job's name, `application.NAME` for an app opened by hand, or `0` in a
  // shell.
  const launchd = !/^(0?$|application\.)/.test(env.XPC_SERVICE_NAME ?? '');
  return launchd || env.DESKTOP_AUTOSTART_ID ? 'login_item' : 'unknown';
}
