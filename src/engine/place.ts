// The cheap startup checks that run before the rest of the library is loaded: the state folder, permissions, and
// overrides such as `DO_NOT_TRACK`.
import { defaultFolder, isAccountsOwn, markerFiles, type StateFolder, stateFolder } from '../consent/locations.js';
import { type ConsentRecord, RECORD_FILE } from '../consent/record.js';
import { plainlyOff } from '../consent/shortcut.js';
import {
  type Barred,
  createSwitchReader,
  type SwitchReader,
  type SwitchSources,
  switchOf,
} from '../consent/switches.js';
import { isUnderTest } from '../environment/caller.js';
import { attempt, codedError } from '../platform/attempt.js';
import { debug } from '../platform/debug.js';
import { parseObject } from '../platform/json.js';
import { fs, isSupportedRuntime } from '../platform/node.js';
import { isPermitted, mayAccess, mayConnect } from '../platform/permissions.js';
import { tryReadFile } from '../platform/try-read-file.js';
import { isSet } from '../platform/variables.js';
import { DATA } from '../store/folder.js';
import type { Settings } from './settings.js';

/**
 * This run's state folder, whether the run may use it, and the overrides that turn telemetry off, such as
 * `DO_NOT_TRACK`.
 */
export interface Place extends StateFolder, SwitchSources {
  /** If set, the reason why this run must not read or write the state folder. */
  readonly barred?: Barred;
  /** True if `ACME_TELEMETRY_DEBUG` is set. Events are then printed regardless of consent, and never stored or sent. */
  readonly dryRun: boolean;
  readonly switches: SwitchReader;
}

/** The empty stand-in for a run that lacks Deno's or Node's permissions, so that not even a variable is read. */
const NOT_PERMITTED: Omit<Place, 'switches'> = {
  root: '(none)',
  barred: 'no_permission',
  dryRun: false,
  env: {},
  cwd: () => undefined,
  markerFiles: () => [],
};

function findPlace({ name, prefix }: Settings): Omit<Place, 'switches'> {
  if (!(['env', 'read', 'write', 'sys'] as const).every((need) => isPermitted(need))) return NOT_PERMITTED;
  const { env, platform } = process;
  const folder = stateFolder(name, prefix, env, platform);
  const record = `${folder.root}/${RECORD_FILE}`;
  if (!mayAccess('read', record) || !mayAccess('write', record)) return NOT_PERMITTED;
  const cwd = (): string | undefined => attempt(() => process.cwd());
  return {
    ...folder,
    barred: isUnderTest(env) && isAccountsOwn(folder.root) ? 'test_runner' : undefined,
    dryRun: isSet(env[`${prefix}_TELEMETRY_DEBUG`]),
    env,
    cwd,
    markerFiles: () => markerFiles(cwd(), env, platform),
  };
}

/**
 * Determines the state folder, and overrides such as `DO_NOT_TRACK`, without file I/O. Throws on an unsupported Node.
 */
export function placeOf(settings: Settings): Place {
  if (!isSupportedRuntime) throw codedError('OLD_NODE');
  const { destination, options, prefix } = settings;
  const place = findPlace(settings);
  // Without network permission nothing is collected, but the state folder stays usable so that an opt-out can be
  // stored.
  const isOffline = 'url' in destination && destination.live && !mayConnect(destination.origin);
  const barred = place.barred ?? (isOffline ? 'no_permission' : undefined);
  const fixed = { noDestination: !destination.live, barred, ciAllowed: options.ci === 'allow' };
  return { ...place, switches: createSwitchReader(prefix, fixed, place) };
}

/**
 * Returns the default state folder if this run uses another. Returns `undefined` under a test runner, or if the home
 * folder is inaccessible.
 */
export function defaultFolderOf({ name, prefix }: Settings, { barred, env }: Place): StateFolder | undefined {
  const folder = barred ? undefined : defaultFolder(name, prefix, env, process.platform);
  return folder && !isUnderTest(env) && attempt(() => fs.existsSync(`${folder.home}/.`)) ? folder : undefined;
}

/**
 * Returns true if telemetry is certainly off, so that the engine need not be loaded. False means that a full check is
 * needed.
 */
export function isPlainlyOff(settings: Settings, place: Place): boolean {
  const { destination, options } = settings;
  const { root, barred, dryRun, switches } = place;
  if (dryRun) return false;
  function readDefault(): ConsentRecord | undefined {
    const folder = defaultFolderOf(settings, place);
    return folder && ({ ...parseObject(tryReadFile(`${folder.root}/${RECORD_FILE}`)) } as unknown as ConsentRecord);
  }
  const reason =
    !destination.live || barred
      ? switchOf(switches())
      : plainlyOff(tryReadFile(`${root}/${RECORD_FILE}`), options.askAgainDays, Date.now(), switches, readDefault);
  if (reason) debug(`does not ask, and collects nothing: ${reason}`);
  return reason !== undefined;
}

/**
 * Returns true if the state folder has queue files, which an override such as `DO_NOT_TRACK` may keep from being sent.
 */
export function mayHaveQueue({ root, barred }: Place): boolean {
  const data = `${root}/${DATA}`;
  return !barred && fs.existsSync(data) && fs.readdirSync(data).some((name) => name.startsWith('queue.'));
}
