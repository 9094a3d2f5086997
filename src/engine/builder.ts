import type { Permit } from '../consent/coverage.js';
import { runtimeOf } from '../environment/probes.js';
import { type Built, buildProperties } from '../events/build.js';
import { SCHEMA_VERSION, traceOf } from '../events/context.js';
import { kindOf } from '../events/field.js';
import type { Tools } from '../events/kind.js';
import { cut } from '../events/kinds/text.js';
import { type EventSpec, PLACEHOLDER_ID, type TelemetryEvent } from '../events/spec.js';
import { attempt, disarm } from '../platform/attempt.js';
import { type JsonObject, own } from '../platform/json.js';
import { MINUTE_MS, toMinute } from '../platform/time.js';
import type { Effects } from './effects.js';
import type { Settings } from './settings.js';

/** Whom an event is attributed to. With no ID it gets a throwaway one. */
export interface Author {
  readonly id: string | null;
  /** The key of `hashed()`. Without an ID, one is made that lasts as long as the process. */
  readonly secret?: string;
}

/** An event that is not scanned yet. If text was cut, `whole` is the same event without the cut. */
export interface Draft {
  readonly event: TelemetryEvent;
  readonly whole?: TelemetryEvent;
}

/** Turns a host's values into events, with the context. What a `permit` does not cover is left out. */
export interface Builder {
  build(spec: EventSpec, values: unknown, author: Author, permit?: Permit): Draft | Extract<Built, { fault: string }>;
  /** The event with sample values. For display only. */
  example(spec: EventSpec, id: string | null, permit?: Permit): TelemetryEvent;
}

// Loaded late: most events hold no error.
const nodeCodes: Tools['nodeCodes'] = () =>
  (require('../events/node-codes.js') as typeof import('../events/node-codes.js')).NODE_CODES;
const framesOf: Tools['framesOf'] = (thrown, root, max) =>
  (require('../events/stack.js') as typeof import('../events/stack.js')).framesOf(
    thrown,
    typeof root === 'string' ? root : root.href,
    max,
  );

const EXAMPLE_TOOLS: Tools = {
  hash: () => '0'.repeat(32),
  shorten: cut,
  nodeCodes,
  framesOf: (_, __, max) => ['dist/build.js:120', 'other'].slice(0, max),
};

function keyedHash(secret: string, text: string): string {
  return process.getBuiltinModule('node:crypto').createHmac('sha256', secret).update(text).digest('hex').slice(0, 32);
}

/** Creates the builder. It detects the context for the first event. */
export function createBuilder(
  { version, joinTrace, options }: Settings,
  { env, environment, now, uuid }: Pick<Effects, 'env' | 'environment' | 'now' | 'uuid'>,
): Builder {
  let context: JsonObject | undefined;
  let minute = { number: Number.NaN, text: '' };
  let passingSecret: string | undefined;

  function detectContext(): JsonObject {
    const [runtime, runtime_major] = runtimeOf(process.versions);
    const { platform: os, arch } = process;
    const versions = { app_version: version, os, arch, runtime, runtime_major, schema_version: SCHEMA_VERSION };
    return { ...versions, sample_rate: 1, ...environment() };
  }

  function withContext(
    spec: EventSpec,
    fields: JsonObject,
    eventId: string,
    id: string,
    permit?: Permit,
  ): TelemetryEvent {
    // What is only counted needs nothing but its fields.
    if (options.anonymous && spec.source !== 'user') {
      return { event: spec.name, uuid: '', timestamp: '', distinct_id: '', properties: fields };
    }
    const time = now();
    const number = Math.floor(time / MINUTE_MS);
    if (number !== minute.number) minute = { number, text: toMinute(time) };
    context ??= detectContext();
    const properties = Object.assign(fields, context, { sample_rate: spec.sample });
    const event = { event: spec.name, uuid: eventId, timestamp: minute.text, distinct_id: id, properties };
    const trace = joinTrace && spec.source !== 'user' && (permit?.trace ?? true) && traceOf(env);
    return trace ? { ...event, trace } : event;
  }

  return {
    build(spec, given, author, permit) {
      let wasCut = false;
      const tools: Tools = {
        hash(text) {
          passingSecret ??= uuid();
          return keyedHash((author.id && author.secret) || passingSecret, text);
        },
        shorten(text, length) {
          wasCut = true;
          return cut(text, length);
        },
        nodeCodes,
        framesOf,
      };
      const agreed = own(permit?.events, spec.name);
      const [built, uncut] = attempt(() => {
        const values: unknown = (typeof given === 'function' ? disarm(given()) : given) ?? {};
        const first = buildProperties(spec, values, tools, agreed);
        return [
          first,
          wasCut ? buildProperties(spec, values, { ...tools, shorten: (text) => text }, agreed) : undefined,
        ] as const;
      }) ?? [{ fault: 'reading the values threw' }];
      if ('fault' in built) return built;
      if (uncut && 'fault' in uncut) return uncut;
      const event = withContext(spec, built.properties, uuid(), author.id ?? uuid(), permit);
      return { event, whole: uncut && { ...event, properties: uncut.properties } };
    },
    example(spec, id, permit) {
      const values = Object.entries(spec.fields).map(([name, field]) => [name, kindOf(field).example(field)]);
      const built = buildProperties(spec, Object.fromEntries(values), EXAMPLE_TOOLS, own(permit?.events, spec.name));
      return withContext(spec, 'fault' in built ? {} : built.properties, PLACEHOLDER_ID, id ?? PLACEHOLDER_ID, permit);
    },
  };
}
