import { checkList } from '../check.js';
import type { Tools } from './kind.js';
import { asCode, type FieldOptions, type Kind, type Takes } from './kind.js';

/** A field declared with `field.errorCode()`. */
export type ErrorCodeField = FieldOptions & { readonly kind: 'errorCode'; readonly codes?: readonly string[] };

/**
 * Declares a field that takes anything thrown and sends its code or, without a code, its class name. A name that is
 * neither in `codes` nor one of Node's is sent as `other`. The message is never sent.
 *
 * @example
 * ```js
 * const fields = { error: field.errorCode(['QUOTA_EXCEEDED']) };
 * ```
 */
export function errorCode(codes?: readonly string[], options?: FieldOptions): ErrorCodeField & Takes<unknown> {
  return { ...options, kind: 'errorCode', codes };
}

/** The Node error codes that a summary counts by name. All 600 or so would not fit, so the rest count as `other`. */
const COMMON = `AbortError EACCES EADDRINUSE ECONNREFUSED ECONNRESET EEXIST EISDIR ENOENT ENOSPC ENOTFOUND EPERM EPIPE
ERR_MODULE_NOT_FOUND ETIMEDOUT Error MODULE_NOT_FOUND RangeError ReferenceError SyntaxError TypeError other`;

/** Returns the names that could identify an error: its `code` or, if it has none, its `name` and class name. */
function namesOf(error: unknown): unknown[] {
  if (typeof error !== 'object' || error === null) return [error];
  const { code, name } = error as { code?: unknown; name?: unknown };
  if (typeof code === 'string') return [code];
  const className = error.constructor?.name;
  // A subclass that does not set `name` inherits `Error`, so use its constructor's name instead.
  return name === 'Error' && className !== 'Object' ? [className] : [name, className];
}

const labels = ({ codes = [] }: ErrorCodeField): string[] => [...new Set([...codes, ...COMMON.split(/\s+/)])];

function reduce({ codes = [] }: ErrorCodeField, error: unknown, { nodeCodes }: Pick<Tools, 'nodeCodes'>): string {
  const isKnown = (name: unknown): name is string =>
    typeof name === 'string' && (codes.includes(name) || nodeCodes.includes(name));
  try {
    return namesOf(error).find(isKnown) ?? 'other';
  } catch {
    // Reading the error ran a getter that threw.
    return 'other';
  }
}

/** How error code fields are validated, sent and counted. */
export const errorCodeKind: Kind<ErrorCodeField, typeof errorCode> = {
  make: errorCode,
  options: ['codes'],
  check: ({ codes }, where) => checkList(codes, `${where}: codes`),
  reduce,
  origin: 'constant',
  admit: (field, sent, tools) => (typeof sent === 'string' ? reduce(field, sent, tools) : undefined),
  publishedAs: 'label',
  example: ({ codes }) => codes?.[0] ?? 'ENOENT',
  describe: ({ codes = [] }) => `a Node error code or class, or ${asCode([...codes, 'other'])}; never a message`,
  size: ({ codes = [] }, nodeCodes) => BigInt(new Set([...nodeCodes, ...codes, 'other']).size),
  labels,
  labelsFor: (field, sent) => [labels(field).find((label) => label === sent) ?? 'other'],
};
