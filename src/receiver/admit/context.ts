// Validators for the properties that every event carries: operating system, architecture, runtime and version.

import { ENV_KINDS, ENV_MARKERS, SCHEMA_VERSION } from '../../declaration/context.js';
import { field } from '../../declaration/kinds/index.js';
import { TAG_WORDS } from '../../declaration/kinds/version.js';
import { isObject, type Json } from '../../platform/json.js';
import { type Check, checkOf } from './fields.js';

/** The values that Node can give for `process.platform`. */
const SYSTEMS = 'aix android cygwin darwin freebsd haiku linux netbsd openbsd openharmony os390 os400 sunos win32';
/** The values that Node can give for `process.arch`. */
const ARCHITECTURES = 'arm arm64 ia32 loong64 mips mipsel ppc ppc64 riscv64 s390 s390x x64';

/**
 * Matches a version and its pre-release tag. Four numbers are allowed only if the first is a year, because they could
 * be an IP address.
 */
const VERSION = /^(v?\d{1,8}(?:\.\d{1,8}){0,2}|\d{4}(?:\.\d{1,8}){3})(-[\w.-]{1,127})?$/;
/** Matches a harmless pre-release tag: a usual word such as `rc`, a bare number, or a short commit hash. */
const USUAL_TAG = new RegExp(`^(?:[.-](?:(?:${TAG_WORDS})\\d{0,8}|\\d{1,14}|g?[\\da-f]{7,10})){1,4}$`, 'i');

/** Returns a validator that accepts the `members`, and turns any other string into `other`. */
export const oneOf = (members: readonly string[]): Check => checkOf(field.oneOf(members));

const upTo =
  (max: number): Check =>
  (value) =>
    Number.isInteger(value) && Number(value) >= 0 && Number(value) <= max ? Number(value) : undefined;

/**
 * Returns a validator for `app_version`. Any plain version passes, so a new release needs no update of the receiver. An
 * unusual pre-release tag becomes `-other` unless that exact version is in `declared`.
 */
export function versionCheck(declared: readonly string[]): Check {
  return (value) => {
    if (typeof value !== 'string') return undefined;
    if (declared.includes(value)) return value;
    const [, numbers = 'other', tag = ''] = VERSION.exec(value) ?? [];
    if (tag === '') return numbers;
    return USUAL_TAG.test(tag) ? value : `${numbers}-other`;
  };
}

function checkMarkers(value: unknown): Json | undefined {
  if (!isObject(value)) return undefined;
  const known = ENV_MARKERS.filter((name) => typeof value[name] === 'boolean');
  if (known.length === Object.keys(value).length) return value as Json;
  return Object.fromEntries(known.map((name) => [name, value[name] === true]));
}

/**
 * A validator for each property that all events carry, such as `os`. `app_version` and `sample_rate` are missing,
 * because their validators depend on the tool's telemetry schema.
 */
export const CONTEXT = {
  os: oneOf(SYSTEMS.split(' ')),
  arch: oneOf(ARCHITECTURES.split(' ')),
  runtime: oneOf(['node', 'bun', 'deno']),
  runtime_major: upTo(99),
  schema_version: upTo(SCHEMA_VERSION),
  env_kind: oneOf(ENV_KINDS),
  env_markers: checkMarkers,
} satisfies Record<string, Check>;
