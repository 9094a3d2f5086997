import type { Permit } from '../consent/coverage.js';
import { SCHEMA_VERSION, traceOf } from '../declaration/context.js';
import type { Declaration } from '../declaration/declaration.js';
import { kindOf } from '../declaration/kinds/index.js';
import type { Tools } from '../declaration/kinds/kind.js';
import { NODE_CODES } from '../declaration/node-codes.js';
import { type EventSpec, PLACEHOLDER_ID, type TelemetryEvent } from '../declaration/spec.js';
import type { EnvironmentProperties } from '../environment/kind.js';
import { runtimeOf } from '../environment/probes.js';
import { ignoreRejection, swallow } from '../platform/attempt.js';
import { type JsonObject, own } from '../platform/json.js';
import { MINUTE_MS, toMinute } from '../platform/time.js';
import type { Env } from '../platform/variables.js';
import { type Built, buildProperties } from './properties.js';
import { framesOf } from './stack.js';

/** The install that an event is attributed to. If `id` is null, the event gets a single-use ID. */
export interface Author {
  readonly id: string | null;
  /** The HMAC key for `field.hashed()`. Without this key or an ID, a random key is used for the life of the process. */
  readonly secret?: string;
}

/**
 * An event that has not been scanned for personal data yet. If any text was truncated, `whole` is the same event with
 * the full text.
 */
export interface Draft {
  readonly event: TelemetryEvent;
  readonly whole?: TelemetryEvent;
}

type Fault = Extract<Built, { fault: string }>;

/**
 * Builds events from captured values and adds common properties such as the OS. Fields that the user has not consented
 * to are left out.
 */
export interface Builder {
  build(spec: EventSpec, values: unknown, author: Author, permit?: Permit): Draft | Fault;
  /** Builds the event with sample values, for display in previews only. */
  example(spec: EventSpec, id: string | null, permit?: Permit): TelemetryEvent;
}

/** Truncates text to `length` without splitting a surrogate pair. */
function cut(whole: string, length: number): string {
  return whole.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}

const EXAMPLE_TOOLS: Tools = {
  hash: () => '0'.repeat(32),
  shorten: cut,
  nodeCodes: NODE_CODES,
  framesOf: (_, __, max) => ['dist/build.js:120', 'other'].slice(0, max),
};

/** The sources of an event's context, such as the time and environment. Tests replace them. */
export interface ContextSources {
  readonly env: Env;
  environment(): EnvironmentProperties;
  now(): number;
  uuid(): string;
  cwd(): string | undefined;
  script(): string;
  explain(text: string): void;
}

/** Creates the event builder. Machine properties such as the OS are detected once, when the first event is built. */
export function createBuilder(
  { version, joinTrace }: Declaration,
  { env, environment, now, uuid, cwd, script, explain }: ContextSources,
): Builder {
  let context: JsonObject | undefined;
  let minute = { number: Number.NaN, text: '' };
  let processSecret: string | undefined;
  const startedIn = cwd();
  const ownFrames: Tools['framesOf'] = (thrown, root, max) =>
    framesOf(thrown, root, max, { workingFolders: [startedIn, cwd()], script: script(), explain });

  function detectContext(): JsonObject {
    const [runtime, runtime_major] = runtimeOf(process.versions);
    const { platform: os, arch } = process;
    const versions = { app_version: version, os, arch, runtime, runtime_major, schema_version: SCHEMA_VERSION };
    return { ...versions, sample_rate: 1, ...environment() };
  }

  function withContext(
    spec: EventSpec,
    fields: JsonObject,
    newId: () => string,
    id: string | null,
    permit?: Permit,
  ): TelemetryEvent {
    // In anonymous mode only the fields are counted, so the event needs no IDs, time or context.
    if (spec.counted) return { event: spec.name, uuid: '', timestamp: '', distinct_id: '', properties: fields };
    const time = now();
    const number = Math.floor(time / MINUTE_MS);
    if (number !== minute.number) minute = { number, text: toMinute(time) };
    context ??= detectContext();
    const properties = Object.assign(fields, context, { sample_rate: spec.sample });
    const event = { event: spec.name, uuid: newId(), timestamp: minute.text, distinct_id: id ?? newId(), properties };
    const mayJoin = joinTrace && spec.source !== 'user' && (permit?.trace ?? true);
    const trace = mayJoin ? traceOf(env.TRACEPARENT) : undefined;
    return trace ? { ...event, trace } : event;
  }

  function hash(text: string, { id, secret }: Author): string {
    processSecret ??= uuid();
    const hmac = process.getBuiltinModule('node:crypto').createHmac('sha256', id && secret ? secret : processSecret);
    return hmac.update(text).digest('hex').slice(0, 32);
  }

  return {
    build(spec, given, author, permit) {
      const permitted = own(permit?.events, spec.name)?.fields;
      let wasCut = false;
      function shorten(text: string, length: number): string {
        wasCut = true;
        return cut(text, length);
      }
      const tools: Tools = { hash: (text) => hash(text, author), shorten, nodeCodes: NODE_CODES, framesOf: ownFrames };
      let built: Built;
      let uncut: Built | undefined;
      try {
        const values: unknown = (typeof given === 'function' ? ignoreRejection(given()) : given) ?? {};
        built = buildProperties(spec, values, tools, permitted);
        if (wasCut) uncut = buildProperties(spec, values, { ...tools, shorten: (text) => text }, permitted);
      } catch (error) {
        swallow(error);
        return { fault: 'reading the values threw' };
      }
      if ('fault' in built) return built;
      if (uncut && 'fault' in uncut) return uncut;
      const event = withContext(spec, built.properties, uuid, author.id, permit);
      return { event, whole: uncut && { ...event, properties: uncut.properties } };
    },
    example(spec, id, permit) {
      const values = Object.entries(spec.fields).map(([name, field]) => [name, kindOf(field).example(field)]);
      const permitted = own(permit?.events, spec.name)?.fields;
      const built = buildProperties(spec, Object.fromEntries(values), EXAMPLE_TOOLS, permitted);
      return withContext(spec, 'fault' in built ? {} : built.properties, () => PLACEHOLDER_ID, id, permit);
    },
  };
}
