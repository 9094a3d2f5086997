// The way of an event: gate, sample, build, scan, append. There is no other way to the queue.
import { type Counting, type CountingParts, createCounting } from '../anonymous/counting.js';
import { scanSummary } from '../anonymous/scan.js';
import type { Permit } from '../consent/coverage.js';
import type { EventSpec, TelemetryEvent } from '../declaration/spec.js';
import type { Author } from '../events/builder.js';
import { attempt, codeOf, disarm, swallow } from '../platform/attempt.js';
import { debug, isDebugging } from '../platform/debug.js';
import { own } from '../platform/json.js';
import { rememberLocal } from '../store/history.js';
import { tally } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { enqueue } from '../store/queue.js';
import type { StoredNote } from '../store/run-notes.js';
import type { Parts } from './parts.js';
import type { CaptureResult, Drop } from './results.js';
import { rejected, type Scanned, scanDraft } from './scanning.js';

const QUEUED = Object.freeze({ outcome: 'queued' } as const);
const INACTIVE = Object.freeze({ outcome: 'inactive' } as const);
const SAMPLED_OUT = Object.freeze({ outcome: 'sampled_out' } as const);
const INVALID = Object.freeze({ outcome: 'invalid' } as const);
const UNSTORED = Object.freeze({ outcome: 'unstored' } as const);

/** Takes events to the queue, or in anonymous mode to the counts. Each way there passes the gate first. */
export interface Recorder {
  /** What may be collected and stored right now, if anything. A dry run stores nothing. */
  permit(): Permit | undefined;
  /** Captures an event on behalf of `source`, which can name only its own events. Never throws. */
  capture(source: EventSpec['source'], name: string, values: unknown): CaptureResult;
  /** Queues the event that a killed run had built and scanned under `queueKey`. Throws if it could not be stored. */
  queueNoted(note: StoredNote, queueKey: string): void;
  /** The counts of anonymous mode. */
  readonly counting: Counting | undefined;
}

/** What the recorder calls on others for. All but `deliverSoon` are the manager's, and rarely needed. */
export interface RecorderNeeds extends Pick<CountingParts, 'closePeriod' | 'closeFirstRun'> {
  /** Stores what `update` in `consent/machine.ts` makes of the record. */
  updateRecord(): void;
  deliverSoon(queueKey: string): void;
}

/** Builds an event and scans it. Nothing else makes one that can be stored or sent. */
export function buildAndScan(
  { builder, scan }: Parts,
  spec: EventSpec,
  values: unknown,
  author: Author,
  permit?: Permit,
): Scanned | Drop {
  const draft = builder.build(spec, values, author, permit);
  if ('fault' in draft) return { event: spec.name, outcome: 'invalid', reason: draft.fault, field: draft.field };
  return scanDraft(scan, spec, draft);
}

/** Creates the recorder. */
export function createRecorder(parts: Parts, { updateRecord, deliverSoon, ...closing }: RecorderNeeds): Recorder {
  const { settings, effects, gate, identities, scan, store } = parts;
  const { catalog, destination, onDrop } = settings;
  const { dryRun, now, random, observe } = effects;
  const counting = createCounting(settings, { ...parts, ...closing, permit: currentPermit, queueSummary }, effects);
  let reporting = false;

  function currentPermit(): Permit | undefined {
    if (dryRun) return undefined;
    const permit = gate.pass();
    if (!gate.takeOutdated()) return permit;
    attempt(updateRecord);
    return gate.pass();
  }

  function capture(source: EventSpec['source'], name: string, values: unknown): CaptureResult {
    // 1. Gate. A dry run needs no yes, since it ends before the queue.
    const permit = currentPermit();
    if (!permit && !dryRun) return stop(INACTIVE, name, 'telemetry is off');
    const spec = catalog.get(name);
    if (spec?.source !== source) {
      return drop({ event: showable(name), outcome: 'invalid', reason: 'the host has not declared this event' });
    }
    if (permit && !own(permit.events, name)) return stop(INACTIVE, name, 'the user has not agreed to this event');

    // 2. Sample.
    if (spec.sample < 1 && random() >= spec.sample) return stop(SAMPLED_OUT, name, `sample is ${spec.sample}`);

    // 3. Build, and 4. scan.
    const identity = permit && identities.current(permit);
    const scanned = buildAndScan(parts, spec, values, identity ?? { id: null }, permit);
    if ('outcome' in scanned) return drop(scanned);
    const { event, omitted } = scanned;
    for (const field of omitted) report(field);
    if (!identity) return finish(INACTIVE, event);

    // 5. Append. In anonymous mode the event is counted instead, and only a summary gets to the queue.
    if (!counting) return queue(event, permit, identity.queueKey);
    counting.add(spec, event.properties, identity.queueKey);
    return finish(permit.local ? INACTIVE : QUEUED, event);
  }

  /** Scans and queues a summary or a first run. False if the gate is shut, so that it must be offered again. */
  function queueSummary(summary: TelemetryEvent): boolean {
    const permit = currentPermit();
    if (!permit) return false;
    const violation = scanSummary(scan, summary);
    if (violation) drop(rejected(summary.event, violation));
    else queue(summary, permit, identities.current(permit).queueKey);
    return true;
  }

  function queueNoted({ event, appVersion = settings.version }: StoredNote, queueKey: string): void {
    const permit = currentPermit();
    const spec = catalog.get(event.event);
    // Only what is counted has no time. A note of a version in the other mode is dropped.
    if (!spec || !permit || !own(permit.events, spec.name) || (event.timestamp === '') !== Boolean(counting)) return;
    if (counting) counting.addEarlier(spec, event.properties, queueKey, appVersion);
    else queue(event, permit, queueKey);
  }

  function queue(event: TelemetryEvent, permit: Permit, queueKey: string): CaptureResult {
    if (permit.local) {
      rememberLocal(store, event);
      return finish(INACTIVE, event);
    }
    enqueue(store, lineKey(queueKey, destination.origin), event, now());
    deliverSoon(queueKey);
    return finish(QUEUED, event);
  }

  /** A name that the host passed, if it is declared, or is plain and passes the scanner. */
  function showable(name: string): string {
    if (catalog.has(name)) return name;
    const probe = { event: '', uuid: '', timestamp: '', distinct_id: '', properties: { name } };
    return typeof name === 'string' && /^\w{1,64}$/.test(name) && !scan(probe, {}) ? name : '(undeclared)';
  }

  function finish(result: CaptureResult, event: TelemetryEvent): CaptureResult {
    if (isDebugging()) debug(`${event.event} is ${result === QUEUED ? 'queued' : 'built, and will not be sent'}`);
    observe?.({ ...result, name: event.event, event });
    return result;
  }

  function stop(result: CaptureResult, name: string, reason: string): CaptureResult {
    if (isDebugging()) debug(`${catalog.has(name) ? name : 'an undeclared event'} is ${result.outcome}: ${reason}`);
    observe?.({ ...result, name: showable(name), reason });
    return result;
  }

  function drop(dropped: Drop): CaptureResult {
    if (dropped.violation && !dryRun) tally(store, { rejected: 1 });
    return report(dropped);
  }

  function report(dropped: Drop): CaptureResult {
    const { violation } = dropped;
    // An `onDrop` that captures a faulty event itself must not call itself for ever.
    if (!reporting) {
      reporting = true;
      attempt(() => disarm(onDrop?.(dropped)));
      reporting = false;
    }
    return stop(violation ? { outcome: 'rejected', violation } : INVALID, dropped.event, dropped.reason);
  }

  const captureSafely: Recorder['capture'] = (source, name, values) => {
    if (gate.shut && !observe) return INACTIVE;
    try {
      return capture(source, name, values);
    } catch (error) {
      swallow(error);
      // An `off` in another process shows here as a folder that vanished.
      const result = attempt(() => gate.look() && gate.pass()) ? UNSTORED : INACTIVE;
      attempt(() => stop(result, name, codeOf(error)));
      return result;
    }
  };
  return { permit: currentPermit, capture: captureSafely, queueNoted, counting };
}
