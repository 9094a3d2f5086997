import { EVERY_EVENT, type Scope } from '../consent/scope.js';
import { runtimeOf } from '../environment/probes.js';
import { buildProperties } from '../events/build.js';
import { kindsOf } from '../events/catalog.js';
import { SCHEMA_VERSION, traceOf } from '../events/context.js';
import { type EventSpec, PLACEHOLDER_ID, type TelemetryEvent } from '../events/spec.js';
import { cut, exampleFor } from '../events/values.js';
import { attempt, disarm } from '../platform/attempt.js';
import { type JsonObject, own } from '../platform/json.js';
import { MINUTE_MS, toMinute } from '../platform/time.js';
import { createEventScanner } from '../scan/event.js';
import type { Drop } from './options.js';
import type { Settings } from './settings.js';
import type { World } from './world.js';

/** Whom an event is attributed to. With no ID it gets a throwaway one. */
export interface Author {
  readonly id: string | null;
  /** The key of `hashed()`. Left out, one is made that lasts as long as the process. */
  readonly secret?: string;
}

/** Makes events. Nothing else does, so each that exists has passed the scanner. */
export interface Composer {
  /** Builds and scans. With `agreed`, what it does not cover is left out. */
  compose(spec: EventSpec, values: unknown, author: Author, agreed?: Scope): TelemetryEvent | Drop;
  /** The event with sample values. For display only. */
  example(spec: EventSpec, id: string | null, agreed?: Scope): TelemetryEvent;
  /** An undeclared name, if it is safe to show. */
  showable(name: unknown): string;
}

function keyedHash(secret: string, text: string): string {
  return process.getBuiltinModule('node:crypto').createHmac('sha256', secret).update(text).digest('hex').slice(0, 32);
}

/** Creates the composer, and detects the context. */
export function createComposer({ version, route, options }: Settings, world: World): Composer {
  const blockedValues = [...(world.machine.blockedValues ?? []), ...(options.blockedValues ?? [])];
  const scan = createEventScanner({ ...world.machine, blockedValues });
  const [runtime, runtime_major] = runtimeOf(process.versions);
  const { platform: os, arch } = process;
  const context = {
    app_version: version,
    os,
    arch,
    runtime,
    runtime_major,
    schema_version: SCHEMA_VERSION,
    sample_rate: 1,
    ...world.environment(),
  };
  const kinds = new Map<EventSpec, Record<string, string>>();
  let minute = { number: Number.NaN, text: '' };
  let passingSecret: string | undefined;

  function finish(spec: EventSpec, fields: JsonObject, uuid: string, id: string, agreed?: Scope): TelemetryEvent {
    const now = world.now();
    const number = Math.floor(now / MINUTE_MS);
    if (number !== minute.number) minute = { number, text: toMinute(now) };
    const properties = Object.assign(fields, context, { sample_rate: spec.sample });
    const event: TelemetryEvent = { event: spec.name, uuid, timestamp: minute.text, distinct_id: id, properties };
    const joins = route.kind === 'otlp' && route.joinTrace && spec.source !== 'user';
    const trace = joins && (!agreed || own(agreed[EVERY_EVENT], 'trace')) && traceOf(world.env);
    return trace ? { ...event, trace } : event;
  }

  function compose(spec: EventSpec, given: unknown, author: Author, agreed?: Scope): TelemetryEvent | Drop {
    const hash = (text: string): string => {
      passingSecret ??= world.uuid();
      return keyedHash((author.id && author.secret) || passingSecret, text);
    };
    let wasCut = false;
    const shorten = (text: string, length: number): string => {
      wasCut = true;
      return cut(text, length);
    };
    const fields = own(agreed, spec.name);
    const builds = attempt(() => {
      const values: unknown = (typeof given === 'function' ? disarm(given()) : given) ?? {};
      const built = buildProperties(spec, values, { hash, shorten }, fields);
      // Text is scanned whole first, and then as it would leave.
      return wasCut ? [buildProperties(spec, values, { hash, shorten: (text) => text }, fields), built] : [built];
    }) ?? [{ fault: 'reading the values threw' }];

    if (!kinds.has(spec)) kinds.set(spec, kindsOf(spec));
    let event: TelemetryEvent | undefined;
    for (const built of builds) {
      if ('fault' in built) return { event: spec.name, outcome: 'invalid', reason: built.fault, field: built.field };
      event = finish(spec, built.properties, world.uuid(), author.id ?? world.uuid(), agreed);
      const violation = scan(event, kinds.get(spec) ?? {});
      if (violation) {
        return {
          event: spec.name,
          outcome: 'rejected',
          reason: `${violation.rule} at ${violation.path}: ${violation.reason}`,
          violation,
        };
      }
    }
    return event as TelemetryEvent;
  }

  return {
    compose,
    example(spec, id, agreed) {
      const values = Object.fromEntries(Object.entries(spec.fields).map(([name, field]) => [name, exampleFor(field)]));
      const built = buildProperties(spec, values, { hash: () => '0'.repeat(32), shorten: cut }, own(agreed, spec.name));
      return finish(spec, 'fault' in built ? {} : built.properties, PLACEHOLDER_ID, id ?? PLACEHOLDER_ID, agreed);
    },
    showable(name) {
      const probe = { event: '', uuid: '', timestamp: '', distinct_id: '', properties: { name: name as string } };
      return typeof name === 'string' && /^\w{1,64}$/.test(name) && !scan(probe, {}) ? name : '(undeclared)';
    },
  };
}
