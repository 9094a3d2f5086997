// What a user must type to start the host again. Pure: the package is looked up by the caller.
import type { Env } from '../platform/variables.js';

/** The package that the host's script belongs to. */
export interface HostPackage {
  readonly name: string;
  /** The names of its commands, the one that was started first. */
  readonly bins: readonly string[];
}

/** How the host was started. */
export interface Launch {
  /** The script as it was named, and its real path. */
  readonly scripts: readonly string[];
  readonly env: Env;
  readonly hostPackage: HostPackage | undefined;
  /** True if a folder has a `package.json`. */
  isProject(folder: string): boolean;
}

/** Where pnpm, Yarn and Bun install globally. Unlike npm's, these folders look like a project's. */
const GLOBAL = /\/(?:\.?pnpm|\.?yarn|\.bun)\/(?:[^/]+\/)?global\/|\/global\/v?\d+\//i;

function runnerOf({
  scripts,
  env,
  isProject,
}: Launch): 'npx' | 'bunx' | 'pnpm dlx' | 'yarn dlx' | 'pnpm exec' | 'yarn' | undefined {
  const places = scripts.map((script) => script.replaceAll('\\', '/'));
  const isIn = (folder: RegExp): boolean => places.some((place) => folder.test(place));
  const manager = env.npm_config_user_agent?.split('/')[0];
  if (isIn(/\/_npx\//)) return 'npx';
  if (isIn(/\/bunx-\d+-/)) return 'bunx';
  if (manager === 'yarn' && /[\\/]dlx-\d+\b/.test(`${places} ${env.NODE_OPTIONS}`)) return 'yarn dlx';
  if (isIn(/\/dlx(?:-\d+|\/[\da-z]{20,})\//)) return 'pnpm dlx';
  if (manager === 'yarn' && isIn(/\.zip\/node_modules\//)) return 'yarn';
  const [parent] = places.flatMap((place) => /^.*?(?=\/node_modules\/)/.exec(place) ?? []);
  if (parent === undefined || isIn(GLOBAL) || !isProject(parent)) return undefined;
  if (manager === 'pnpm') return 'pnpm exec';
  if (manager === 'yarn') return 'yarn';
  return manager === 'bun' ? 'bunx' : 'npx';
}

/**
 * The words that start the host `name`. A runner that can download is given the package, since a package that is
 * called like the command may be a stranger's.
 */
export function invocationOf(name: string, launch: Launch): string {
  const runner = runnerOf(launch);
  const { name: packageName, bins = [] } = launch.hostPackage ?? {};
  const [bin = name] = bins;
  if (!runner || !packageName) return runner ? name : bin;
  if (runner === 'pnpm exec' || runner === 'yarn') return `${runner} ${bin}`;
  const isDefaultBin = bins.length === 1 || bin === packageName.replace(/.*\//, '');
  if (isDefaultBin) return `${runner} ${packageName}`;
  return runner === 'pnpm dlx' ? `pnpm --package=${packageName} dlx ${bin}` : `${runner} -p ${packageName} ${bin}`;
}
