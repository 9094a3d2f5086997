// What the context of an event or a summary can be.

import { ENV_KINDS, ENV_MARKERS, SCHEMA_VERSION } from '../../declaration/context.js';
import { field } from '../../declaration/kinds/index.js';
import { TAG_WORDS } from '../../declaration/kinds/version.js';
import { isObject, type Json } from '../../platform/json.js';
import { type Check, checkOf } from './fields.js';

/** What Node gives as `process.platform` and `process.arch`. */
const SYSTEMS = 'aix android cygwin darwin freebsd haiku linux netbsd openbsd openharmony os390 os400 sunos win32';
const ARCHITECTURES = 'arm arm64 ia32 loong64 mips mipsel ppc ppc64 riscv64 s390 s390x x64';

/** Four numbers could be an address, unless the first is a year. */
const VERSION = /^(v?\d{1,8}(?:\.\d{1,8}){0,2}|\d{4}(?:\.\d{1,8}){3})(-[\w.-]{1,127})?$/;
/** A tool's own release may also have bare numbers in its tag, and the start of a commit's hash. */
const USUAL_TAG = new RegExp(`^(?:[.-](?:(?:${TAG_WORDS})\\d{0,8}|\\d{1,14}|g?[\\da-f]{7,10})){1,4}$`, 'i');

export const oneOf = (members: readonly string[]): Check => checkOf(field.oneOf(members));

const upTo =
  (max: number): Check =>
  (value) =>
    Number.isInteger(value) && Number(value) >= 0 && Number(value) <= max ? Number(value) : undefined;

/** Releases need no declaration of their own, so any plain version passes. An unusual tag must be a declared one. */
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

/** All of the context but `app_version` and `sample_rate`, which depend on the declarations. */
export const CONTEXT = {
  os: oneOf(SYSTEMS.split(' ')),
  arch: oneOf(ARCHITECTURES.split(' ')),
  runtime: oneOf(['node', 'bun', 'deno']),
  runtime_major: upTo(99),
  schema_version: upTo(SCHEMA_VERSION),
  env_kind: oneOf(ENV_KINDS),
  env_markers: checkMarkers,
} satisfies Record<string, Check>;
