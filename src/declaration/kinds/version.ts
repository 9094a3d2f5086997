import type { FieldOptions, Kind, Takes } from './kind.js';

/** A field declared with `field.version()`. */
export type VersionField = FieldOptions & { readonly kind: 'version' };

/**
 * Declares a field that sends a semantic version, or `other`. Build metadata is dropped, and so is a pre-release tag
 * unless it is a common one such as `rc.2`.
 *
 * @example
 * ```js
 * const fields = { typescript: field.version() }; // 'v5.9.2+abc' is sent as '5.9.2'
 * ```
 */
export function version(options?: FieldOptions): VersionField & Takes<string> {
  return { ...options, kind: 'version' };
}

/** Returns `text` as a semantic version without build metadata, or `undefined` if it is not a semantic version. */
export function semanticVersion(text: string): string | undefined {
  const form = /^v?((?:0|[1-9]\d{0,8})(?:\.(?:0|[1-9]\d{0,8})){2}(?:-[\dA-Za-z.-]{1,40})?)(?:\+[\dA-Za-z.-]+)?$/;
  return form.exec(text.trim())?.[1];
}

/**
 * The allowlist of pre-release tag words, as a regex alternation. Any other word could be a person's or branch's name.
 */
export const TAG_WORDS: string =
  'alpha|beta|rc|pre|preview|next|canary|dev|development|nightly|snapshot|experimental|insiders';

function isUsualTag(tag: string): boolean {
  // Allow at most three numbers after the word, since four could be an IP address.
  return new RegExp(`^-(?:${TAG_WORDS})(?:[.-]?\\d{1,8}(?!\\d)){0,3}$`, 'i').test(tag);
}

/**
 * Returns the tool's version as it is sent: without a leading `v` or build metadata, and with `-other` in place of an
 * unusual tag, which could hold a name. Versions such as `2026.1` and `2026-05-01` are unchanged.
 */
export function releaseOf(version: string): string {
  const [, numbers, tag = ''] = /^v?(\d{4}-\d\d-\d\d|\d+(?:\.\d+)*)([^+]*)/.exec(version) ?? [];
  if (numbers === undefined) return 'other';
  return tag === '' || isUsualTag(tag) ? numbers + tag : `${numbers}-other`;
}

function withUsualTag(text: string): string {
  const [, release = '', tag = ''] = /^([v\d.]+)(-[\dA-Za-z.-]+)?(?:\+[\dA-Za-z.-]+)?$/.exec(text.trim()) ?? [];
  return semanticVersion(isUsualTag(tag) ? release + tag : release) ?? 'other';
}

function reduce(_: VersionField, value: unknown): string | undefined {
  return typeof value === 'string' ? withUsualTag(value) : undefined;
}

const MAX_COUNTED = 4;

/** How version fields are sent and counted. Summaries count only the minor version. */
export const versionKind: Kind<VersionField, typeof version> = {
  make: version,
  reduce,
  origin: 'free',
  placeholder: 'other',
  admit: reduce,
  publishedAs: 'label',
  example: () => '1.2.3',
  describe: () => 'a version such as `1.2.3` or `1.2.3-rc.2`, or `other`',
  openLabels: {
    pattern: /^(?:\d{1,9}\.\d{1,9}|other)$/,
    max: MAX_COUNTED,
    description: `a minor version such as \`5.9\`, or \`other\`; at most ${MAX_COUNTED} different ones in a summary`,
  },
  labelsFor: (_, sent) => [/^\d+\.\d+/.exec(String(sent))?.[0] ?? 'other'],
};
