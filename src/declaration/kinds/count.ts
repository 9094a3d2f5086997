import { check } from '../check.js';
import { asCode, type FieldOptions, isAmount, isSubset, type Kind, type Takes } from './kind.js';

/** A field declared with `field.count()`. */
export type CountField = FieldOptions & { readonly kind: 'count'; readonly edges?: readonly number[] };

/**
 * Declares a field that sends a number as a bucket, such as `1_100`. `edges` are the buckets' inclusive upper bounds,
 * by default 100, 1k, 10k and 100k.
 *
 * @example
 * ```js
 * const fields = { files: field.count({ edges: [10, 100] }) }; // 42 is sent as '10_100'
 * ```
 */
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

/** Caches the bucket names for each `edges` array, because a receiver needs them to validate every value. */
const bucketsByEdges = new WeakMap<readonly number[], string[]>();

function buckets({ edges = DEFAULT_EDGES }: CountField): string[] {
  const names = bucketsByEdges.get(edges) ?? ['0', ...[...edges, Infinity].map((_, at) => bucketName(edges, at))];
  bucketsByEdges.set(edges, names);
  return names;
}

/** How count fields are validated, bucketed and counted. */
export const countKind: Kind<CountField, typeof count, { edges: readonly number[] }> = {
  make: count,
  options: ['edges'],
  check({ edges = [1] }, where) {
    const rising = Array.isArray(edges) && edges.every((edge, at) => edge > (edges[at - 1] ?? 0));
    check(rising && edges.length && edges.every(Number.isSafeInteger), where, 'needs rising whole edges above 0');
  },
  reduce({ edges = DEFAULT_EDGES }, value) {
    if (!isAmount(value)) return undefined;
    return value === 0 ? '0' : bucketName(edges, edges.filter((edge) => value > edge).length);
  },
  origin: 'constant',
  admit: (field, sent) => buckets(field).find((label) => label === sent),
  publishedAs: 'label',
  example: () => 3,
  describe: (field) => `a range: ${asCode(buckets(field))}`,
  size: (field) => BigInt(buckets(field).length),
  limits: {
    of: ({ edges = DEFAULT_EDGES }) => ({ edges }),
    // Counts are sent as buckets, and a new bucket boundary reveals more. So consent covers only boundaries that the
    // user agreed to.
    tellsNoMore: { edges: isSubset },
    inWords: ({ edges }) => `ranges that end at ${edges.join(', ')}`,
  },
  labels: buckets,
  labelsAre: 'ranges',
  unusedLabel: '0',
};
