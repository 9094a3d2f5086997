// Assembles the engine from the recorder, which captures events, and the lazily loaded manager, which handles rare work
// such as consent changes.

import { installMethodOf, launchSourceOf } from '../environment/provenance.js';
import { attempt, once } from '../platform/attempt.js';
import { type Effects, realEffects } from './effects.js';
import type { Manager } from './manager.js';
import { createOutbox, type Outbox } from './outbox.js';
import { createParts, type Parts } from './parts.js';
import type { Place } from './place.js';
import { createRecorder, type Recorder } from './recorder.js';
import type { ConsentOptions } from './results.js';
import type { Settings } from './settings.js';

/** The callbacks from the engine to the public `Telemetry` object. */
export interface Host {
  /** Returns the install method and launch source that the tool passed to `ensureConsent`. */
  hints(): ConsentOptions;
  /** Called after a consent change or a purge, so that telemetry data held in memory can be discarded. */
  onChoice(): void;
}

/** The internal API on which the built-in measurements, the subcommands and the public `Telemetry` object are built. */
export interface Engine extends Parts {
  readonly recorder: Recorder;
  readonly outbox: Outbox;
  /** Returns the operations for changing and inspecting consent. Their code is loaded at the first call. */
  manager(): Manager;
  /** Returns the event fields that say how the tool was installed and launched. */
  provenance(): { install_method: string; launch_source: string };
}

/** Creates the telemetry engine. It reads no files until they are needed. */
export function createEngine(settings: Settings, effects: Effects, host: Host): Engine {
  const parts = createParts(settings, effects, () => manager().deleteKeyless());
  const recorder = createRecorder(parts, {
    updateRecord: () => manager().updateRecord(),
    closePeriod: (closing, totals) => manager().closePeriod(closing, totals),
    closeFirstRun: (closing, totals, run) => manager().closeFirstRun(closing, totals, run),
    deliverSoon: (queueKey) => outbox.deliverSoon(queueKey),
  });
  const outbox: Outbox = createOutbox(parts, recorder);
  const manager = once((): Manager => {
    const { createManager } = require('./manager.cjs') as typeof import('./manager.js');
    return createManager(parts, { onChoice: host.onChoice, onYes });
  });

  function provenance(): ReturnType<Engine['provenance']> {
    const { installMethod = settings.options.installMethod, launchSource } = host.hints();
    return {
      install_method: String(installMethod ?? installMethodOf(effects.script(), effects.env)),
      launch_source: String(launchSource ?? launchSourceOf(effects.env, effects.environment().env_markers.has_tty)),
    };
  }

  function onYes(isFirst: boolean): void {
    const permit = recorder.permit();
    if (permit) attempt(() => parts.identities.current(permit));
    if (isFirst) recorder.capture('consent', 'first_run', provenance);
  }

  return { ...parts, recorder, outbox, manager, provenance };
}

/** Creates the telemetry engine with the real disk, clock and process. */
export function startEngine(settings: Settings, place: Place, host: Host): Engine {
  return createEngine(settings, realEffects(settings, place), host);
}
