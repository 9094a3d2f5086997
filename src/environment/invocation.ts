// Works out the command that a user types to start the tool, such as `npx @acme/cli`, for use in messages.
import type { Env } from '../platform/variables.js';

/** The npm package that contains the tool's entry script. */
export interface HostPackage {
  readonly name: string;
  /** The package's `bin` names, beginning with the one that is running. */
  readonly bins: readonly string[];
}

/** The facts about how the tool was started, from which its package runner is inferred. */
export interface Launch {
  /** The path of the entry script as it was invoked, and with symlinks resolved. */
  readonly scripts: readonly string[];
  readonly env: Env;
  readonly hostPackage: HostPackage | undefined;
  /** Returns true if `folder` has a `package.json`. */
  isProject(folder: string): boolean;
}

/** Matches the global install folders of pnpm, Yarn and Bun, which would otherwise be mistaken for projects. */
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
 * Returns the command that starts the tool `name`. Runners that download, such as `npx`, get the package name, because
 * a package named after the command could belong to a stranger.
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
