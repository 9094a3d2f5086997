import { attempt } from '../platform/attempt.js';
import { path } from '../platform/node.js';
import type { Env } from '../platform/variables.js';

function absolute(folder: string | undefined): string | undefined {
  return folder && path.isAbsolute(folder) ? folder : undefined;
}

/** Returns the account's home folder from the system's user database, ignoring `HOME`. */
function accountHome(): string | undefined {
  return absolute(attempt(() => process.getBuiltinModule('node:os').userInfo().homedir));
}

/** Returns the user's home folder or, if there is none, a path that cannot exist, so that nothing is stored. */
function homeFolder(env: Env, platform: string): string {
  return absolute(platform === 'win32' ? env.USERPROFILE : env.HOME) ?? accountHome() ?? '/dev/null/home';
}

/** The tool's state folder (`root`), and the home folder if `root` is inside it. */
export interface StateFolder {
  readonly root: string;
  readonly home?: string;
}

/** Returns the state folder of the tool `name`, from the platform's conventions and the environment variables. */
export function stateFolder(name: string, prefix: string, env: Env, platform: string): StateFolder {
  const chosen = env[`${prefix}_TELEMETRY_DIR`];
  if (chosen) return { root: attempt(() => path.resolve(chosen)) ?? chosen };
  const home = homeFolder(env, platform);
  const [named, usual] =
    platform === 'win32'
      ? [absolute(env.LOCALAPPDATA), 'AppData/Local']
      : [absolute(env.XDG_CONFIG_HOME), platform === 'darwin' ? 'Library/Application Support' : '.config'];
  const root = path.join(named ?? path.join(home, usual), `${name}-telemetry`);
  return root.startsWith(path.normalize(home)) ? { root, home } : { root };
}

/**
 * Returns the state folder that a run without `XDG_CONFIG_HOME` or `LOCALAPPDATA` would use, as when an editor or MCP
 * client starts the tool. Returns `undefined` if this run uses that folder, or `ACME_TELEMETRY_DIR` is set.
 */
export function defaultFolder(name: string, prefix: string, env: Env, platform: string): StateFolder | undefined {
  const { HOME, USERPROFILE } = env;
  if (env[`${prefix}_TELEMETRY_DIR`]) return undefined;
  const folder = stateFolder(name, prefix, { HOME, USERPROFILE }, platform);
  return folder.root === stateFolder(name, prefix, env, platform).root ? undefined : folder;
}

/** Returns true if `root` is in this account's real settings folder, and not in a temporary folder made by a test. */
export function isAccountsOwn(root: string, home: string | undefined = accountHome()): boolean {
  const parent = home ? path.relative(home, path.dirname(root)).replaceAll('\\', '/') : '';
  return /^(AppData\/Local|Library\/Application Support|(\.\w[^/]*\/)?\.?config)$/i.test(parent);
}

/** Returns every path at which a `.do-not-track` file turns telemetry off. */
export function markerFiles(cwd: string | undefined, env: Env, platform: string): string[] {
  const folders: string[] = [];
  for (let folder = cwd; folder && !folders.includes(folder); folder = path.dirname(folder)) {
    folders.push(folder);
  }
  folders.push(homeFolder(env, platform));
  // A Snap package gets a private `HOME`, so check the user's real home folder too.
  if (absolute(env.SNAP_REAL_HOME)) folders.push(String(env.SNAP_REAL_HOME));
  folders.push(platform === 'win32' ? (absolute(env.ProgramData) ?? 'C:\\ProgramData') : '/etc');
  if (platform === 'darwin') folders.push('/Library/Application Support');
  return folders.map((folder) => path.join(folder, '.do-not-track'));
}
