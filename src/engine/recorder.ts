// The capture pipeline: check consent, sample, build, scan for personal data, and append. Nothing else adds to the
// queue.
import { type CountingParts, createSummaryCounter, type SummaryCounter } from '../anonymous/counting.js';
import { scanSummary } from '../anonymous/scan.js';
import type { Permit } from '../consent/coverage.js';
import type { EventSpec, TelemetryEvent } from '../declaration/spec.js';
import type { Author } from '../events/builder.js';
import { attempt, codeOf, ignoreRejection, swallow } from '../platform/attempt.js';
import { debug, isDebugging } from '../platform/debug.js';
import { own } from '../platform/json.js';
import { rememberLocal } from '../store/history.js';
import { updateLedger } from '../store/ledger.js';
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

/** Adds events to the queue or, in anonymous mode, to the counts. Every method checks consent first. */
export interface Recorder {
  /** Returns what may be collected right now, or `undefined` if telemetry is off or `ACME_TELEMETRY_DEBUG` is set. */
  permit(): Permit | undefined;
  /** Captures the event `name`, which must belong to `source`, so a tool cannot forge built-in events. Never throws. */
  capture(source: EventSpec['source'], name: string, values: unknown): CaptureResult;
  /**
   * Queues the event that a killed run left on disk. `queueKey` is the key of the queue's checksums. Throws if the
   * event could not be stored.
   */
  queueNoted(note: StoredNote, queueKey: string): void;
  /** The event counter of anonymous mode, or `undefined` if the tool sends single events. */
  readonly counting: SummaryCounter | undefined;
}

/** The recorder's dependencies. All but `deliverSoon` load the rarely needed `manager.cjs`. */
export interface RecorderNeeds extends Pick<CountingParts, 'closePeriod' | 'closeFirstRun'> {
  /** Writes pending automatic changes to the consent record, such as a format upgrade. */
  updateRecord(): void;
  deliverSoon(queueKey: string): void;
}

/** Builds an event from raw values and scans it for personal data. Every captured event goes through this function. */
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

/** Creates the recorder, which checks, builds, scans and queues events. */
export function createRecorder(parts: Parts, { updateRecord, deliverSoon, ...closing }: RecorderNeeds): Recorder {
  const { settings, effects, gate, identities, scan, store } = parts;
  const { catalog, destination, onDrop } = settings;
  const { dryRun, now, random, observe } = effects;
  const counting = createSummaryCounter(
    settings,
    { ...parts, ...closing, permit: currentPermit, queueSummary },
    effects,
  );
  let reporting = false;

  function currentPermit(): Permit | undefined {
    if (dryRun) return undefined;
    const permit = gate.pass();
    if (!gate.takeOutdated()) return permit;
    attempt(updateRecord);
    return gate.pass();
  }

  function capture(source: EventSpec['source'], name: string, values: unknown): CaptureResult {
    // Step 1: check consent. A debug dry run needs none, since it stops before the queue.
    const permit = currentPermit();
    if (!permit && !dryRun) return stop(INACTIVE, name, 'telemetry is off');
    const spec = catalog.get(name);
    if (spec?.source !== source) {
      return drop({ event: printableName(name), outcome: 'invalid', reason: 'the host has not declared this event' });
    }
    if (permit && !own(permit.events, name)) return stop(INACTIVE, name, 'the user has not agreed to this event');

    // Step 2: apply the event's sampling rate.
    if (spec.sample < 1 && random() >= spec.sample) return stop(SAMPLED_OUT, name, `sample is ${spec.sample}`);

    // Steps 3 and 4: build the event, and scan it for personal data.
    const identity = permit && identities.current(permit);
    const scanned = buildAndScan(parts, spec, values, identity ?? { id: null }, permit);
    if ('outcome' in scanned) return drop(scanned);
    const { event, omitted } = scanned;
    for (const field of omitted) report(field);
    if (!identity) return finish(INACTIVE, event);

    // Step 5: append the event to the queue. Anonymous mode counts it instead, and later queues a summary.
    if (!counting) return queue(event, permit, identity.queueKey);
    counting.add(spec, event.properties, identity.queueKey);
    return finish(permit.local ? INACTIVE : QUEUED, event);
  }

  /**
   * Scans a summary for personal data and queues it. Returns false if telemetry is off, so that the caller retries
   * later.
   */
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
    // Drop a killed run's saved event if the tool has since changed between single events and anonymous summaries. Only
    // events of anonymous mode have an empty timestamp.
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

  /**
   * Returns an event name that is safe to print: `name` if it is declared, or simple and free of personal data, and
   * otherwise `(undeclared)`.
   */
  function printableName(name: string): string {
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
    observe?.({ ...result, name: printableName(name), reason });
    return result;
  }

  function drop(dropped: Drop): CaptureResult {
    if (dropped.violation && !dryRun) updateLedger(store, { rejected: 1 });
    return report(dropped);
  }

  function report(dropped: Drop): CaptureResult {
    const { violation } = dropped;
    // Prevent infinite recursion if the `onDrop` callback itself captures an invalid event.
    if (!reporting) {
      reporting = true;
      attempt(() => ignoreRejection(onDrop?.(dropped)));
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
      // The write may have failed because `telemetry off` in another process deleted the folder, so check consent
      // again.
      const result = attempt(() => gate.look() && gate.pass()) ? UNSTORED : INACTIVE;
      attempt(() => stop(result, name, codeOf(error)));
      return result;
    }
  };
  return { permit: currentPermit, capture: captureSafely, queueNoted, counting };
}
