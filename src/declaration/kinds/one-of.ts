import { check, checkList } from '../check.js';
import { asCode, type FieldOptions, type Kind, type Takes } from './kind.js';

export type OneOfField = FieldOptions & { readonly kind: 'oneOf'; readonly members: readonly string[] };

/** Sends one of `members`, or `other` for any other string. */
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
