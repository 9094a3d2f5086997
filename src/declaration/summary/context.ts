// What a summary says about the install.

/** Each age holds until this many days after the first period began. */
const AGES = { first_week: 7, first_month: 31, half_year: 183 };

/** Every value of `install_age`. */
export const AGE_NAMES: readonly string[] = [...Object.keys(AGES), 'older'];

/** The `install_age` of a period that began this many days after the first. */
export function ageAt(days: number): string {
  return Object.entries(AGES).find(([, limit]) => days < limit)?.[0] ?? 'older';
}

/** A tag after the numbers. That of `2026-05-01` is none. */
const PRE_RELEASE = /^v?\d+(?:[.-]?[a-z]|\.[\d.]+[a-z-])/i;

/** A version as a summary without `patch` has it: `1.5`, or `1.5-pre`. */
export function minorOf(version: string): string {
  const minor = /^v?(\d+(\.\d+)?)/.exec(version)?.[1];
  if (minor === undefined) return 'other';
  return PRE_RELEASE.test(version) ? `${minor}-pre` : minor;
}
