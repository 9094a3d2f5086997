import { check, isFromOneTo } from '../check.js';
import type { FieldOptions, Kind, Takes } from '../kind.js';

export type StackField = FieldOptions & {
  readonly kind: 'stack';
  /** The host's own folder, as an absolute path or a `file:` URL. */
  readonly root: string | { readonly href: string };
  /** Default 8. */
  readonly max?: number;
};

/** Takes anything thrown. Sends its frames under `root`, as in `dist/build.js:120`, and `other` for the rest. */
export function stack(options: Omit<StackField, 'kind'>): StackField & Takes<unknown> {
  return { ...options, kind: 'stack' };
}

const DEFAULT_MAX = 8;

const inWords = ({ max = DEFAULT_MAX }: { max?: number }): string => `at most ${max} places in the tool's own code`;

export const stackKind: Kind<StackField, { max: number }> = {
  options: ['root', 'max'],
  check({ root, max }, where) {
    const place: unknown = typeof root === 'string' ? root : root?.href;
    check(typeof place === 'string' && place, where, "needs a root: the host's own folder, as a path or URL");
    check(isFromOneTo(max ?? 1, 256), where, 'needs a max from 1 to 256');
  },
  reduce: ({ root, max = DEFAULT_MAX }, thrown, tools) => tools.framesOf(thrown, root, max),
  example: () => new Error('example'),
  describe: (field) => `${inWords(field)}, such as \`dist/build.js:120\`, or \`other\`; never a message`,
  limits: {
    of: ({ max = DEFAULT_MAX }) => ({ max }),
    inWords,
  },
};
