import { attempt, failure } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { own } from '../platform/json.js';
import { elapsed } from '../platform/time.js';
import { type Env, isSet } from '../platform/variables.js';
import { DATA, type Store, watchFile } from '../store/folder.js';
import { IDENTITY_FILE, type Identity, isCurrent, nextIdentity, readIdentity } from '../store/identity.js';
import { type ConsentState, type Reason, reasonFor, type Switches } from './machine.js';
import { type ConsentRecord, RECORD_FILE, readRecord, stateOf } from './record.js';
import { EVERY_EVENT, type Scope } from './scope.js';
import { offVariable } from './switches.js';

/** How long the look for CI and marker files is reused. Variables and the record are read for every event. */
const SURVEY_MS = 1000;

/** What the gate needs from outside. */
export interface GateInputs {
  readonly store: Store;
  readonly env: Env;
  readonly prefix: string;
  readonly destination: string | undefined;
  readonly ciAllowed: boolean;
  readonly rotateDays: number | undefined;
  isCi(): boolean;
  cwd(): string | undefined;
  markerFile(): string | undefined;
  now(): number;
  uuid(): string;
}

/** Everything that decides whether events are collected. */
export interface Standing {
  readonly record: ConsentRecord;
  readonly state: ConsentState;
  readonly switches: Switches;
  readonly reason: Reason;
}

/** The one place that says whether an event may be built. */
export interface Gate {
  /** True once `pass` has failed. It stays so, at no cost, until `reopen` or `standing` looks again. */
  readonly shut: boolean;
  /** What the user agreed to, if events may be collected right now. */
  pass(): Scope | undefined;
  /** Reads everything afresh. */
  standing(): Standing;
  /** The stored decision alone. */
  record(): ConsentRecord;
  reopen(): void;
  /** Shuts the gate whatever is stored, from a `disable` in this process until an `enable`. */
  veto(on: boolean): void;
  /** The identity for events, created or rotated when due. Throws if it cannot be stored. */
  identity(agreed: Scope): Identity;
  /** The seal of the identity that is stored, if this process may use the folder. */
  storedSeal(): string | undefined;
}

/** True if a yes to `destination` stands and `seal` is still this install's: no `off` or `purge` came since. */
export function stillAgreed(files: Files, destination: string, seal: string): boolean {
  return stateOf(readRecord(files), destination).enabled && attempt(() => readIdentity(files))?.seal === seal;
}

/** Creates the gate. It reads nothing until it is first asked. */
export function createGate(inputs: GateInputs): Gate {
  const { store, env, destination } = inputs;
  const watchedRecord = watchFile(store, RECORD_FILE, () => readRecord(store));
  const watchedIdentity = watchFile(store, IDENTITY_FILE, () => readIdentity(store));
  const record = (fresh?: boolean): ConsentRecord => attempt(() => watchedRecord(fresh)) ?? readRecord(store);
  let survey: { at: number; cwd: string | undefined; ci: boolean; markerFile: string | undefined } | undefined;
  let vetoed = false;
  let borrowed: boolean | undefined;

  function isBorrowed(): boolean {
    borrowed ??= store.isBorrowed();
    return borrowed;
  }

  function switches(fresh?: boolean): Switches {
    const cwd = inputs.cwd();
    if (fresh || !survey || survey.cwd !== cwd || elapsed() - survey.at > SURVEY_MS) {
      survey = { at: elapsed(), cwd, ci: inputs.isCi(), markerFile: inputs.markerFile() };
    }
    return {
      noDestination: destination === undefined,
      doNotTrack: isSet(env.DO_NOT_TRACK),
      ci: survey.ci,
      ciAllowed: inputs.ciAllowed,
      variable: offVariable(env, inputs.prefix),
      markerFile: survey.markerFile,
    };
  }

  function renew(rotateDays: number | undefined): Identity {
    if (!stateOf(record(true), destination).enabled) throw failure('WITHDRAWN');
    const stored = watchedIdentity(true);
    if (stored && isCurrent(stored, rotateDays, inputs.now())) return stored;
    const next = nextIdentity(stored, rotateDays !== undefined, inputs.now(), inputs.uuid);
    store.makeFolder(DATA);
    store.write(IDENTITY_FILE, JSON.stringify(next));
    return next;
  }

  const gate = {
    shut: destination === undefined,
    record,
    pass(): Scope | undefined {
      if (gate.shut) return undefined;
      const stored = record();
      const state = stateOf(stored, destination);
      // Most users said no, and for them the switches need no look.
      if (state.enabled && reasonFor(state, switches()) === 'active') return stored.agreed;
      gate.shut = true;
      return undefined;
    },
    standing(): Standing {
      gate.reopen();
      const stored = record(true);
      const state = vetoed ? { decided: true, enabled: false } : stateOf(stored, destination);
      const now = switches(true);
      return { record: stored, state, switches: now, reason: reasonFor(state, now) };
    },
    reopen(): void {
      gate.shut = vetoed || destination === undefined;
    },
    veto(on: boolean): void {
      vetoed = on;
      gate.reopen();
    },
    storedSeal: (): string | undefined => (isBorrowed() ? undefined : watchedIdentity()?.seal),
    identity(agreed: Scope): Identity {
      if (isBorrowed()) throw failure('OTHER_OWNER');
      const rotateDays = own(agreed[EVERY_EVENT], 'install_id') ? inputs.rotateDays : undefined;
      const stored = watchedIdentity();
      const usable = stored && isCurrent(stored, rotateDays, inputs.now());
      const identity = usable ? stored : store.locked(() => renew(rotateDays));
      return rotateDays === undefined ? { ...identity, id: null } : identity;
    },
  };
  return gate;
}
