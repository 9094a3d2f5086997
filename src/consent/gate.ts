import { debug } from '../platform/debug.js';
import { localPermit, type Permit, permitFor } from './coverage.js';
import {
  answersIn,
  type ConsentRequest,
  isMissingInDefault,
  isOutdated,
  type Reason,
  reasonFor,
  type State,
  stateOf,
} from './machine.js';
import type { Stored } from './record.js';
import { type Switches, switchOf } from './switches.js';

/**
 * A snapshot of all that decides whether events are collected: the stored consent, and overrides such as
 * `DO_NOT_TRACK`.
 */
export interface GateState {
  readonly stored: Stored;
  readonly state: State;
  readonly switches: Switches;
  readonly reason: Reason;
}

/** The consent check that every event must pass before it is built. It never writes to disk. */
export interface Gate {
  /**
   * True once the consent check has found telemetry off. It is cached so that later events cost nothing, until `reopen`
   * or `look` resets it.
   */
  readonly shut: boolean;
  /**
   * Returns what may be collected right now, or `undefined` if telemetry is off. It notices a changed consent file at
   * once.
   */
  pass(): Permit | undefined;
  /**
   * Returns true, once, if the last consent check read a record that needs an automatic rewrite, such as a format
   * upgrade.
   */
  takeOutdated(): boolean;
  /** Returns the stored consent and overrides such as `DO_NOT_TRACK`. They are read afresh unless `fresh` is false. */
  look(fresh?: boolean): GateState;
  reopen(): void;
  /**
   * Forces telemetry off in this process whatever is stored, for an opt-out that is not yet saved or cannot be saved.
   */
  forceOff(on: boolean): void;
}

/**
 * The inputs of the consent check. `stored` returns the same object until the record changes, unless `fresh` is true.
 */
export interface GateSources {
  stored(fresh?: boolean): Stored;
  switches(fresh?: boolean): Switches;
  now(): number;
}

/** Creates the consent check. It reads nothing until its first use. */
export function createGate(request: ConsentRequest, sources: GateSources): Gate {
  const { declared, destination } = request;
  let latest: { stored: Stored; state: State; permit: Permit | undefined; isOutdated: boolean } | undefined;
  let held = false;

  function permitOf({ record }: Stored, state: State): Permit | undefined {
    if (state === 'yes') return permitFor(declared, answersIn(record, declared).yeses);
    return state === 'local' ? localPermit(declared) : undefined;
  }

  function shut(reason: string): undefined {
    debug(`collects nothing: ${reason}`);
    gate.shut = true;
    return undefined;
  }

  const gate = {
    shut: destination === undefined,
    pass(): Permit | undefined {
      if (gate.shut) return undefined;
      const switched = switchOf(sources.switches());
      if (switched) return shut(switched);
      const stored = sources.stored();
      if (latest?.stored !== stored) {
        const state = stateOf(stored, request, sources.now());
        latest = {
          stored,
          state,
          permit: permitOf(stored, state),
          isOutdated: isOutdated(stored, request) || isMissingInDefault(stored),
        };
      }
      return (
        latest.permit ?? shut(latest.state === 'yes' ? 'no yes covers these terms' : `the state is ${latest.state}`)
      );
    },
    takeOutdated(): boolean {
      if (!latest?.isOutdated) return false;
      latest.isOutdated = false;
      return true;
    },
    look(fresh = true): GateState {
      gate.reopen();
      const stored = sources.stored(fresh);
      const state = held ? 'no' : stateOf(stored, request, sources.now());
      const switches = sources.switches(fresh);
      return { stored, state, switches, reason: reasonFor(state, switches) };
    },
    reopen(): void {
      gate.shut = held || destination === undefined;
    },
    forceOff(on: boolean): void {
      held = on;
      gate.reopen();
    },
  };
  return gate;
}
