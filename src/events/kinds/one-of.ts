import { check, checkList } from '../check.js';
import { asCode, type FieldOptions, type Kind, type Takes } from '../kind.js';

export type OneOfField = FieldOptions & { readonly kind: 'oneOf'; readonly members: readonly string[] };

/** Sends one of `members`, or `other` for any other string. */
export function oneOf<const Member extends string>(
  members: readonly Member[],
  options?: FieldOptions,
): OneOfField & Takes<Member | 'other'> {
  return { ...options, kind: 'oneOf', members };
}

const labels = ({ members }: OneOfField): string[] => [...new Set([...members, 'other'])];

export const oneOfKind: Kind<OneOfField> = {
  options: ['members'],
  check({ members }, where) {
    check(members?.length, where, 'needs at least one member');
    checkList(members, `${where}: members`);
  },
  reduce: ({ members }, value) => (typeof value !== 'string' ? undefined : members.includes(value) ? value : 'other'),
  example: ({ members }) => members[0] ?? 'other',
  describe: (field) => asCode(labels(field)),
  size: (field) => BigInt(labels(field).length),
  labels,
};
