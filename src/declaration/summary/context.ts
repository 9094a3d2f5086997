// Computes the coarse install age and tool version that a summary reports.

/** The `install_age` buckets, each with its exclusive upper bound in days since the install's first period. */
const AGES = { first_week: 7, first_month: 31, half_year: 183 };

/** Every value of `install_age`. */
export const AGE_NAMES: readonly string[] = [...Object.keys(AGES), 'older'];

/** Returns the `install_age` bucket for a period that starts this many days after the install's first period. */
export function ageAt(days: number): string {
  return Object.entries(AGES).find(([, limit]) => days < limit)?.[0] ?? 'older';
}

/** Matches a version with a pre-release tag. A date version such as `2026-05-01` does not match. */
const PRE_RELEASE = /^v?\d+(?:[.-]?[a-z]|\.[\d.]+[a-z-])/i;

/** Shortens a version to its minor version: `1.5`, or `1.5-pre` for a pre-release. */
export function minorOf(version: string): string {
  const minor = /^v?(\d+(\.\d+)?)/.exec(version)?.[1];
  if (minor === undefined) return 'other';
  return PRE_RELEASE.test(version) ? `${minor}-pre` : minor;
}
