import { check, checkList } from '../check.js';
import { asCode, type FieldOptions, type Kind, type Takes } from './kind.js';

/** A field declared with `field.oneOf()`. */
export type OneOfField = FieldOptions & { readonly kind: 'oneOf'; readonly members: readonly string[] };

/**
 * Declares a field that sends one of `members`. Any other string is sent as `other`.
 *
 * @example
 * ```js
 * const fields = { target: field.oneOf(['web', 'node']) };
 * ```
 */
export function oneOf<const Member extends string>(
  members: readonly Member[],
  options?: FieldOptions,
): OneOfField & Takes<Member | 'other'> {
  return { ...options, kind: 'oneOf', members };
}

const labels = ({ members }: OneOfField): string[] => [...new Set([...members, 'other'])];

function reduce({ members }: OneOfField, value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  return members.includes(value) ? value : 'other';
}

/** How `oneOf` fields are validated, sent and counted. */
export const oneOfKind: Kind<OneOfField, typeof oneOf> = {
  make: oneOf,
  options: ['members'],
  check({ members }, where) {
    check(members?.length, where, 'needs at least one member');
    checkList(members, `${where}: members`);
  },
  reduce,
  origin: 'constant',
  admit: reduce,
  publishedAs: 'label',
  example: ({ members }) => members[0] ?? 'other',
  describe: (field) => asCode(labels(field)),
  inList: 'one of ',
  size: (field) => BigInt(labels(field).length),
  labels,
  labelsAre: 'choices',
};
