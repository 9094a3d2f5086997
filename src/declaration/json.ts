// Converts the tool's telemetry schema to and from JSON, for a receiver or report that cannot load the tool's code.

import { isObject, type JsonObject } from '../platform/json.js';
import { check, checkKeys, checkValue } from './check.js';
import { checkOptions, DECLARING_KEYS } from './check-options.js';
import type { Declaration } from './declaration.js';
import { declarationOf } from './declaration.js';
import type { FieldShape } from './kinds/index.js';
import { findKind, withoutLocalOptions } from './kinds/index.js';
import { DEFAULT_MAX, isWholeList, maxOf } from './kinds/list-of.js';
import type { Options } from './options.js';

const FORMAT = 'askfirst-declaration';
const FORMAT_VERSION = 1;

/**
 * Applies `change` to every field of every event. Malformed input is passed through, for validation to reject later.
 */
function mapFields(events: unknown, change: (field: FieldShape) => object): unknown {
  const mapObjects = (record: unknown, map: (value: Record<string, unknown>) => unknown): unknown => {
    if (!isObject(record)) return record;
    return Object.fromEntries(
      Object.entries(record).map(([key, value]) => [key, isObject(value) ? map(value) : value]),
    );
  };
  return mapObjects(events, (event) => ({
    ...event,
    fields: mapObjects(event.fields, (field) => change(field as unknown as FieldShape)),
  }));
}

/** Returns the `failures` option with `stack.root` replaced, if it has a `stack`. */
function withRoot(failures: Options['failures'], root: string | undefined): unknown {
  return isObject(failures?.stack) ? { ...failures, stack: { ...failures.stack, root } } : failures;
}

/**
 * Serialises the tool's telemetry schema, without the destination, paths, blocked values or functions. `failures.flags`
 * and the `max` of `oneOf` lists are written explicitly, because a file without them is read with an older release's
 * defaults.
 */
export function toDeclarationJson({ options, version, joinTrace, catalog }: Declaration): JsonObject {
  const failed = catalog.get('command_failed')?.fields ?? {};
  const flags =
    options.failures?.flags ?? ('flags' in failed || (options.flagValues !== undefined && 'flag_values' in failed));
  const declared = {
    ...Object.fromEntries(DECLARING_KEYS.map((key) => [key, options[key]])),
    version,
    heartbeat: options.heartbeat && true,
    failures: options.commands && withRoot({ ...options.failures, flags }, undefined),
    events: mapFields(options.events, (field) =>
      isWholeList(field) ? { ...field, max: maxOf(field) } : withoutLocalOptions(field),
    ),
  };
  return JSON.parse(JSON.stringify({ format: FORMAT, formatVersion: FORMAT_VERSION, joinTrace, options: declared }));
}

/**
 * Parses a tool's telemetry schema from its JSON form. Throws a `TypeError` that explains what is wrong with invalid
 * input.
 */
export function fromDeclarationJson(json: unknown): Declaration {
  const where = 'the declaration';
  check(isObject(json) && json.format === FORMAT, where, 'was not written by askfirst docs MODULE --json');
  const { formatVersion, joinTrace = false, options } = json;
  const isLater = typeof formatVersion === 'number' && formatVersion > FORMAT_VERSION;
  check(!isLater, where, `has format ${formatVersion}, which needs a later version of askfirst`);
  checkValue(formatVersion === FORMAT_VERSION, 'formatVersion', String(FORMAT_VERSION), formatVersion);
  checkKeys(json, where, ['format', 'formatVersion', 'joinTrace', 'options']);
  checkValue(typeof joinTrace === 'boolean', 'joinTrace', 'true or false', joinTrace);
  checkKeys(options, 'options', DECLARING_KEYS);
  const given = options as Options;
  const events = mapFields(given.events, (field) => ({
    ...field,
    ...findKind(field)?.localOptions,
    ...(isWholeList(field) && { max: DEFAULT_MAX }),
  }));
  const { failures: stated = given.commands && {} } = given;
  const failures = isObject(stated) ? withRoot({ flags: false, ...stated }, 'unknown') : stated;
  return declarationOf(checkOptions({ ...given, events, failures } as Options), joinTrace === true);
}
