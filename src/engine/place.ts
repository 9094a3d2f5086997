import { isAccountsOwn, type StateFolder, stateFolder } from '../consent/locations.js';
import type { Barred } from '../consent/machine.js';
import { isPlainNo, RECORD_FILE } from '../consent/record.js';
import { isUnderTest } from '../environment/caller.js';
import { failure } from '../platform/attempt.js';
import { isSupportedRuntime, path } from '../platform/node.js';
import { peek } from '../platform/peek.js';
import { isPermitted, mayAccess } from '../platform/permissions.js';
import { isSet } from '../platform/variables.js';
import type { Settings } from './settings.js';

/** Where this run keeps its state, and whether it may. */
export interface Place extends StateFolder {
  readonly barred?: Barred;
  /** `ACME_TELEMETRY_DEBUG` is set: events are printed whatever the consent, and never stored or sent. */
  readonly dryRun: boolean;
}

const NOT_PERMITTED: Place = { root: '(none)', barred: 'no_permission', dryRun: false };

/** Finds the place from the variables as they are now. It touches no file. Throws on a Node that is too old. */
export function placeOf({ name, prefix, destination }: Settings): Place {
  if (!isSupportedRuntime) throw failure('OLD_NODE');
  const host = 'url' in destination && destination.live ? destination.origin.replace(/.*\//, '') : undefined;
  const needs = ['env', 'read', 'write', 'sys'] as const;
  if (!needs.every((need) => isPermitted(need)) || (host && !isPermitted('net', host))) return NOT_PERMITTED;
  const { env, platform } = process;
  const folder = stateFolder(name, prefix, env, platform);
  const record = path.join(folder.root, RECORD_FILE);
  if (!mayAccess('read', record) || !mayAccess('write', record)) return NOT_PERMITTED;
  const barred = isUnderTest(env) && isAccountsOwn(folder.root) ? 'test_runner' : undefined;
  return { ...folder, barred, dryRun: isSet(env[`${prefix}_TELEMETRY_DEBUG`]) };
}

/** True if telemetry is off beyond doubt, so that the engine need not be loaded. Any other case is the gate's. */
export function isPlainlyOff({ destination, options }: Settings, { root, barred, dryRun }: Place): boolean {
  if (dryRun) return false;
  if (!destination.live || barred !== undefined) return true;
  return isPlainNo(peek(`${root}/${RECORD_FILE}`), options.askAgainDays, Date.now());
}
