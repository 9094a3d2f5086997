import type { Json } from '../platform/json.js';
import { errorCodeOf } from './error-code.js';
import type { FieldShape } from './field.js';

export const DEFAULT_LIST_MAX: number = 16;
export const DEFAULT_TEXT_MAX: number = 256;
const DEFAULT_EDGES = [100, 1000, 10_000, 100_000];

/** What turning a value into a property needs. */
export interface Reducer {
  hash(text: string): string;
  /** Called for text that is too long. */
  shorten(text: string, length: number): string;
}

/** The kind that consent is given to. A change of it needs a new yes. */
export function kindOf(field: FieldShape): string {
  return field.kind === 'listOf' ? `listOf(${field.item.kind})` : field.kind;
}

function bucketName(edges: readonly number[], at: number): string {
  const short = (edge: number): string =>
    edge % 1e6 === 0 ? `${edge / 1e6}m` : edge % 1e3 === 0 ? `${edge / 1e3}k` : `${edge}`;
  const upper = edges[at];
  return `${short(edges[at - 1] ?? 1)}_${upper === undefined ? 'plus' : short(upper)}`;
}

/** Every bucket of a count, lowest first. */
export function bucketsOf(edges: readonly number[] = DEFAULT_EDGES): string[] {
  return ['0', ...[...edges, Infinity].map((_, at) => bucketName(edges, at))];
}

function bucketOf(count: number, edges: readonly number[] = DEFAULT_EDGES): string {
  return count === 0 ? '0' : bucketName(edges, edges.filter((edge) => count > edge).length);
}

/** `text` as a semantic version without build metadata, if it is one. */
export function semanticVersion(text: string): string | undefined {
  const version = /^v?((?:0|[1-9]\d{0,8})(?:\.(?:0|[1-9]\d{0,8})){2}(?:-[\dA-Za-z.-]{1,40})?)(?:\+[\dA-Za-z.-]+)?$/;
  return version.exec(text.trim())?.[1];
}

/** The start of `text`, without half a character at its end. */
export function cut(text: string, length: number): string {
  return text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}

function reduceList(field: FieldShape & { kind: 'listOf' }, list: unknown[], reducer: Reducer): Json | undefined {
  const items = Array.from(list, (item) => reduce(field.item, item, reducer));
  if (items.includes(undefined)) return undefined;
  const values = items as (string | number | boolean)[];
  const arranged = field.ordered ? values : [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));
  return arranged.slice(0, field.max ?? DEFAULT_LIST_MAX);
}

const isAmount = (value: unknown): value is number => Number.isFinite(value) && (value as number) >= 0;

/** What a field sends for `value`, or `undefined` if the value is of the wrong kind. */
export function reduce(field: FieldShape, value: unknown, reducer: Reducer): Json | undefined {
  switch (field.kind) {
    case 'boolean':
      return typeof value === 'boolean' ? value : undefined;
    case 'count':
      return isAmount(value) ? bucketOf(value, field.edges) : undefined;
    case 'duration':
      if (!isAmount(value)) return undefined;
      return value < 0.001 ? 0 : Number(Math.min(value, 1e15).toPrecision(2));
    case 'integer':
      return Number.isInteger(value) ? Math.min(field.max, Math.max(field.min, value as number)) : undefined;
    case 'errorCode':
      return errorCodeOf(value, field.codes ?? []);
    case 'listOf':
      return Array.isArray(value) ? reduceList(field, value, reducer) : undefined;
  }
  if (typeof value !== 'string') return undefined;
  switch (field.kind) {
    case 'oneOf':
      return field.members.includes(value) ? value : 'other';
    case 'version':
      return semanticVersion(value) ?? 'other';
    case 'hashed':
      return reducer.hash(value);
    case 'text': {
      const { maxLength = DEFAULT_TEXT_MAX } = field;
      return value.length > maxLength ? reducer.shorten(value, maxLength) : value;
    }
    case 'context':
      return value;
  }
}

/** A value that the field accepts, for previews. */
export function exampleFor(field: FieldShape): unknown {
  switch (field.kind) {
    case 'oneOf':
      return field.members[0] ?? 'other';
    case 'boolean':
      return true;
    case 'count':
    case 'integer':
      return 3;
    case 'duration':
      return 1200;
    case 'version':
      return '1.2.3';
    case 'errorCode':
      return field.codes?.[0] ?? 'ENOENT';
    case 'listOf':
      return [exampleFor(field.item)];
    case 'hashed':
    case 'text':
      return 'example text';
    case 'context':
      return field.example;
  }
}
