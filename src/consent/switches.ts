// The opt-out switches, such as `DO_NOT_TRACK` and CI detection. They turn telemetry off whatever the user decided, and
// none turns it on.
import { isCi } from '../environment/ci.js';
import { fs } from '../platform/node.js';
import { hasPermissionModel, mayAccess } from '../platform/permissions.js';
import { elapsed } from '../platform/time.js';
import { type Env, isNotYes, isSet } from '../platform/variables.js';
import { OFF_FLAG } from './off-flag.js';

/** Why this run must not collect or automatically store anything: missing runtime permissions, or a test runner. */
export type Barred = 'no_permission' | 'test_runner';

/** The conditions that turn telemetry off regardless of consent, in order of precedence. */
export type Switch = 'no_destination' | Barred | 'do_not_track' | 'ci' | 'flag' | 'env' | 'marker_file';

/** The overrides, such as `DO_NOT_TRACK` and CI detection, that turn telemetry off regardless of consent. */
export interface Switches {
  readonly noDestination: boolean;
  readonly barred: Barred | undefined;
  readonly doNotTrack: boolean;
  readonly ci: boolean;
  /** True if the tool set `ci: 'allow'`, so stored consent also applies in CI. */
  readonly ciAllowed: boolean;
  /** True if `--no-telemetry` was passed to this process or a parent process. */
  readonly flag: boolean;
  /** The name of the environment variable with which the user turned off this tool's telemetry, if any. */
  readonly variable: string | undefined;
  /** The path of a `.do-not-track` file that applies to this run, if any. */
  readonly markerFile: string | undefined;
}

/**
 * Returns the first condition that turns telemetry off regardless of consent, such as `DO_NOT_TRACK`, if any applies.
 */
export function switchOf(switches: Switches): Switch | undefined {
  if (switches.noDestination) return 'no_destination';
  if (switches.barred) return switches.barred;
  if (switches.doNotTrack) return 'do_not_track';
  if (switches.ci && !switches.ciAllowed) return 'ci';
  if (switches.flag) return 'flag';
  if (switches.variable) return 'env';
  if (switches.markerFile) return 'marker_file';
  return undefined;
}

/**
 * How long the results of CI detection and the `.do-not-track` search are cached. Opt-out variables are never cached.
 */
const REUSE_MS = 1000;

/** Returns the name of the environment variable that turns off this tool's telemetry, if one is set. */
export function offVariable(env: Env, prefix: string): string | undefined {
  const main = `${prefix}_TELEMETRY`;
  if (isNotYes(env[main])) return main;
  return isSet(env[`${main}_DISABLED`]) ? `${main}_DISABLED` : undefined;
}

/** The inputs that can turn telemetry off in the middle of a run: environment variables and `.do-not-track` files. */
export interface SwitchSources {
  readonly env: Env;
  cwd(): string | undefined;
  /** Returns every path at which a `.do-not-track` file would turn telemetry off. */
  markerFiles(): string[];
}

/** Returns the current overrides that turn telemetry off, such as `DO_NOT_TRACK`. `fresh` bypasses the cache. */
export type SwitchReader = (fresh?: boolean) => Switches;

/**
 * Creates a reader of the overrides that turn telemetry off, such as `DO_NOT_TRACK`. CI detection and the
 * `.do-not-track` search are lazy getters, so they cost nothing when an earlier override applies.
 */
export function createSwitchReader(
  prefix: string,
  fixed: Pick<Switches, 'noDestination' | 'barred' | 'ciAllowed'>,
  { env, cwd, markerFiles }: SwitchSources,
): SwitchReader {
  let look: { at: number; cwd?: string; cannotCheckMarkers: boolean; ci?: boolean; markers?: string[] } | undefined;
  return (fresh) => {
    if (fresh || !look || look.cwd !== cwd() || elapsed() - look.at > REUSE_MS) {
      // If Node's permission model forbids checking for a `.do-not-track` file, assume that the file may exist.
      const cannotCheckMarkers = hasPermissionModel() && !markerFiles().every((file) => mayAccess('read', file));
      look = { at: elapsed(), cwd: cwd(), cannotCheckMarkers };
    }
    const known = look;
    return {
      noDestination: fixed.noDestination,
      barred: fixed.barred ?? (known.cannotCheckMarkers ? 'no_permission' : undefined),
      doNotTrack: isSet(env.DO_NOT_TRACK),
      get ci() {
        known.ci ??= isCi(env);
        return known.ci;
      },
      ciAllowed: fixed.ciAllowed,
      flag: env[`${prefix}_TELEMETRY`] === OFF_FLAG,
      variable: offVariable(env, prefix),
      get markerFile() {
        known.markers ??= known.cannotCheckMarkers ? [] : markerFiles().filter((file) => fs.existsSync(file));
        return known.markers[0];
      },
    };
  };
}
