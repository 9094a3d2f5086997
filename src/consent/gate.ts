import { attempt } from '../platform/attempt.js';
import { type Files, watchFile } from '../platform/files.js';
import type { Permit } from './coverage.js';
import { type ConsentState, type Reason, reasonFor, type Switches, switchOf } from './machine.js';
import { type ConsentRecord, RECORD_FILE, readRecord, stateOf } from './record.js';

/** Everything that decides whether events are collected. */
export interface GateState {
  readonly record: ConsentRecord;
  readonly state: ConsentState;
  readonly switches: Switches;
  readonly reason: Reason;
}

/** The one place that says whether an event may be built. */
export interface Gate {
  /** True once `pass` has failed. It stays so, at no cost, until `reopen` or `look`. */
  readonly shut: boolean;
  /** What may be collected right now, if anything. It sees a changed record at once. */
  pass(): Permit | undefined;
  /** Reads everything afresh. */
  look(): GateState;
  /** The stored decision alone. A skip that has lapsed is none. */
  record(): ConsentRecord;
  reopen(): void;
  /** Keeps the gate shut whatever is stored, for a no that is not on disk yet, or cannot be put there. */
  holdShut(on: boolean): void;
}

/** Creates the gate for events to `destination`. It reads nothing until it is first asked. */
export function createGate(
  files: Files,
  destination: string | undefined,
  readSwitches: (fresh?: boolean) => Switches,
  permitOf: (record: ConsentRecord) => Permit | undefined,
  isLapsed: (record: ConsentRecord) => boolean,
): Gate {
  const watched = watchFile(files, RECORD_FILE, () => readRecord(files));
  let latest: { record: ConsentRecord; permit: Permit | undefined } | undefined;
  let held = false;

  function record(fresh?: boolean): ConsentRecord {
    const stored = attempt(() => watched(fresh)) ?? readRecord(files);
    return isLapsed(stored) ? { ...stored, decided: false } : stored;
  }

  const gate = {
    shut: destination === undefined,
    record,
    pass(): Permit | undefined {
      if (gate.shut) return undefined;
      const stored = record();
      const state = stateOf(stored, destination);
      // Most users said no, and for them the switches need no look.
      if (state.decided && (state.enabled || state.local) && !switchOf(readSwitches())) {
        if (latest?.record !== stored) latest = { record: stored, permit: permitOf(stored) };
        if (latest.permit) return latest.permit;
      }
      gate.shut = true;
      return undefined;
    },
    look(): GateState {
      gate.reopen();
      const stored = record(true);
      const state = held ? { decided: true, enabled: false } : stateOf(stored, destination);
      const switches = readSwitches(true);
      return { record: stored, state, switches, reason: reasonFor(state, switches) };
    },
    reopen(): void {
      gate.shut = held || destination === undefined;
    },
    holdShut(on: boolean): void {
      held = on;
      gate.reopen();
    },
  };
  return gate;
}
