// The way of an event: gate, sample, build, scan, queue. There is no other way to the queue.
import type { Scope } from '../consent/scope.js';
import type { EventSpec } from '../events/spec.js';
import { attempt, codeOf, disarm } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { tally } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { enqueue } from '../store/queue.js';
import type { CaptureResult, Drop } from './options.js';
import type { Parts } from './parts.js';

const QUEUED = Object.freeze({ outcome: 'queued' } as const);
const INACTIVE = Object.freeze({ outcome: 'inactive' } as const);
const SAMPLED_OUT = Object.freeze({ outcome: 'sampled_out' } as const);
const INVALID = Object.freeze({ outcome: 'invalid' } as const);
const UNSTORED = Object.freeze({ outcome: 'unstored' } as const);

/** Captures an event on behalf of `source`, which can name only its own events. Never throws. */
export type Submit = (source: EventSpec['source'], name: string, values: unknown) => CaptureResult;

/** Creates the pipeline. */
export function createPipeline({ settings, world, store, gate, composer, courier }: Parts): Submit {
  const { observe, dryRun } = world;
  let reporting = false;

  function stop(result: CaptureResult, name: string, reason: string): CaptureResult {
    observe?.({ ...result, name: settings.catalog.has(name) ? name : composer().showable(name), reason });
    return result;
  }

  function drop(dropped: Drop): CaptureResult {
    const { violation } = dropped;
    if (violation && !dryRun) tally(store, { rejected: 1 });
    // An `onDrop` that captures a faulty event itself must not call itself for ever.
    if (!reporting) {
      reporting = true;
      attempt(() => disarm(settings.options.onDrop?.(dropped)));
      reporting = false;
    }
    return stop(violation ? { outcome: 'rejected', violation } : INVALID, dropped.event, dropped.reason);
  }

  function queue(spec: EventSpec, values: unknown, agreed: Scope): CaptureResult {
    const identity = gate.identity(agreed);
    const event = composer().compose(spec, values, identity, agreed);
    if ('outcome' in event) return drop(event);
    enqueue(store, lineKey(identity.seal, settings.route.origin), event, world.now());
    observe?.({ ...QUEUED, name: spec.name, event });
    courier().nudge(identity.seal);
    return QUEUED;
  }

  function show(spec: EventSpec, values: unknown): CaptureResult {
    const event = composer().compose(spec, values, { id: null });
    if ('outcome' in event) return drop(event);
    observe?.({ ...INACTIVE, name: spec.name, event });
    return INACTIVE;
  }

  function submit(source: EventSpec['source'], name: string, values: unknown): CaptureResult {
    const agreed = dryRun ? undefined : gate.pass();
    if (!agreed && !dryRun) return stop(INACTIVE, name, 'telemetry is off');
    const spec = settings.catalog.get(name);
    if (spec?.source !== source) {
      const event = spec ? name : composer().showable(name);
      return drop({ event, outcome: 'invalid', reason: 'the host has not declared this event' });
    }
    if (agreed && !own(agreed, name)) return stop(INACTIVE, name, 'the user has not agreed to this event');
    if (spec.sample < 1 && world.random() >= spec.sample) return stop(SAMPLED_OUT, name, `sample is ${spec.sample}`);
    return agreed ? queue(spec, values, agreed) : show(spec, values);
  }

  return (source, name, values) => {
    if (gate.shut && !observe) return INACTIVE;
    try {
      return submit(source, name, values);
    } catch (error) {
      // An `off` in another process shows here as a folder that vanished.
      return attempt(() => stop(gate.pass() ? UNSTORED : INACTIVE, name, codeOf(error))) ?? UNSTORED;
    }
  };
}
