import type { DETECTED_METHODS } from '../declaration/context.js';
import type { Env } from '../platform/variables.js';
import { isInstallScript } from './caller.js';

/** How the host was installed, from the real path of its script. The path itself goes no further. */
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

/** What launched the host: a member of `LAUNCH_SOURCES`. */
export function launchSourceOf(env: Env, terminal: boolean): string {
  if (isInstallScript(env)) return 'installer';
  if (terminal) return 'terminal';
  // launchd names the job that it starts; apps opened by hand get `application.NAME`, and shells `0`.
  const launchd = !/^(0?$|application\.)/.test(env.XPC_SERVICE_NAME ?? '');
  return launchd || env.DESKTOP_AUTOSTART_ID ? 'login_item' : 'unknown';
}
