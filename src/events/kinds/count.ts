import { check } from '../check.js';
import { asCode, type FieldOptions, isAmount, type Kind, type Takes } from '../kind.js';

export type CountField = FieldOptions & { readonly kind: 'count'; readonly edges?: readonly number[] };

/** Sends a bucket such as `1_100`. `edges` are inclusive upper edges; by default 100, 1k, 10k and 100k. */
export function count(options?: Omit<CountField, 'kind'>): CountField & Takes<number> {
  return { ...options, kind: 'count' };
}

const DEFAULT_EDGES = [100, 1000, 10_000, 100_000];

function bucketName(edges: readonly number[], at: number): string {
  const short = (edge: number): string =>
    edge % 1e6 === 0 ? `${edge / 1e6}m` : edge % 1e3 === 0 ? `${edge / 1e3}k` : `${edge}`;
  const upper = edges[at];
  return `${short(edges[at - 1] ?? 1)}_${upper === undefined ? 'plus' : short(upper)}`;
}

function buckets({ edges = DEFAULT_EDGES }: Pick<CountField, 'edges'>): string[] {
  return ['0', ...[...edges, Infinity].map((_, at) => bucketName(edges, at))];
}

export const countKind: Kind<CountField, { edges: readonly number[] }> = {
  options: ['edges'],
  check({ edges = [1] }, where) {
    const rising = Array.isArray(edges) && edges.every((edge, at) => edge > (edges[at - 1] ?? 0));
    check(rising && edges.length && edges.every(Number.isSafeInteger), where, 'needs rising whole edges above 0');
  },
  reduce({ edges = DEFAULT_EDGES }, value) {
    if (!isAmount(value)) return undefined;
    return value === 0 ? '0' : bucketName(edges, edges.filter((edge) => value > edge).length);
  },
  example: () => 3,
  describe: (field) => `a range: ${asCode(buckets(field))}`,
  size: (field) => BigInt(buckets(field).length),
  limits: {
    of: ({ edges = DEFAULT_EDGES }) => ({ edges }),
    inWords: ({ edges }) => `ranges that end at ${edges.join(', ')}`,
  },
  labels: buckets,
};
