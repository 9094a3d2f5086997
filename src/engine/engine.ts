// Joins the two halves: the recorder, which every run after a yes needs, and the manager, which few runs do.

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

/** What the engine hears from, and tells, the object that the host holds. */
export interface Host {
  /** What the host has said about how it was installed and launched. */
  hints(): ConsentOptions;
  /** Called after each choice of the user's, so that nothing in memory outlives it. */
  onChoice(): void;
}

/** What measurements, the terminal and the host's own calls are built on. */
export interface Engine extends Parts {
  readonly recorder: Recorder;
  readonly outbox: Outbox;
  /** Loads the manager at the first call. */
  manager(): Manager;
  /** The fields that say how the host was installed and launched. */
  provenance(): { install_method: string; launch_source: string };
}

/** Creates the engine. Nothing is read until it is needed. */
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

/** The engine of this process. */
export function startEngine(settings: Settings, place: Place, host: Host): Engine {
  return createEngine(settings, realEffects(settings, place), host);
}
