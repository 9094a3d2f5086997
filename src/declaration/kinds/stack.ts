import { check, isFromOneTo } from '../check.js';
import type { FieldOptions, Kind, Takes } from './kind.js';
import { isNoLarger, matching, sameIfAlike } from './kind.js';

/** A field declared with `field.stack()`. */
export type StackField = FieldOptions & {
  readonly kind: 'stack';
  /** Your tool's own folder, as an absolute path or a `file:` URL. Only frames inside it are sent. */
  readonly root: string | { readonly href: string };
  /** The maximum number of stack frames to send. Default 8. */
  readonly max?: number;
};

/**
 * Declares a field that takes anything thrown and sends its stack frames under `root`, as in `dist/build.js:120`. Other
 * frames are sent as `other`, and the message is never sent.
 *
 * @example
 * ```js
 * const fields = { where: field.stack({ root: new URL('.', import.meta.url) }) };
 * ```
 */
export function stack(options: Omit<StackField, 'kind'>): StackField & Takes<unknown> {
  return { ...options, kind: 'stack' };
}

const DEFAULT_MAX = 8;

/** Matches a stack frame as `path:line`, where the path is relative and has no `..` segment. */
const FRAME = /^(?![\\/~]|[A-Za-z]:[\\/]|.*\.\.[\\/])[^\0-\x1f\x7f-\x9f]{1,300}:\d{1,9}$/u;

/** Returns true if `value` is a stack frame in the form that is sent, such as `dist/build.js:120`. */
export const isFrame = (value: unknown): value is string => matching(FRAME, value) !== undefined;

const inWords = ({ max = DEFAULT_MAX }: { max?: number }): string => `at most ${max} places in the tool's own code`;

/** How stack fields are validated, sent and received. */
export const stackKind: Kind<StackField, typeof stack, { max: number }> = {
  make: stack,
  options: ['root', 'max'],
  localOptions: { root: 'unknown' },
  check({ root, max }, where) {
    const place: unknown = typeof root === 'string' ? root : root?.href;
    check(typeof place === 'string' && place, where, "needs a root: the host's own folder, as a path or URL");
    check(isFromOneTo(max ?? 1, 256), where, 'needs a max from 1 to 256');
  },
  reduce: ({ root, max = DEFAULT_MAX }, thrown, tools) =>
    tools.framesOf(thrown, typeof root === 'string' ? root : root.href, max),
  isList: true,
  origin: 'free',
  admit({ max = DEFAULT_MAX }, sent) {
    if (!Array.isArray(sent)) return undefined;
    return sameIfAlike(
      sent.slice(0, max).map((frame) => (isFrame(frame) ? frame : 'other')),
      sent,
    );
  },
  publishedAs: 'stack',
  calledOut: { words: 'stack traces of its own code', mayShow: 'paths' },
  example: () => new Error('example'),
  describe: (field) => `${inWords(field)}, such as \`dist/build.js:120\`, or \`other\`; never a message`,
  limits: {
    of: ({ max = DEFAULT_MAX }) => ({ max }),
    tellsNoMore: { max: isNoLarger },
    inWords,
  },
  labelsFor: (_, frames) => (frames as string[]).filter(isFrame).slice(0, 1),
};
