import type { FieldOptions, Kind, Takes } from '../kind.js';

export type VersionField = FieldOptions & { readonly kind: 'version' };

/** Sends a semantic version without its build metadata, or `other`. */
export function version(options?: FieldOptions): VersionField & Takes<string> {
  return { ...options, kind: 'version' };
}

/** `text` as a semantic version without build metadata, if it is one. */
export function semanticVersion(text: string): string | undefined {
  const form = /^v?((?:0|[1-9]\d{0,8})(?:\.(?:0|[1-9]\d{0,8})){2}(?:-[\dA-Za-z.-]{1,40})?)(?:\+[\dA-Za-z.-]+)?$/;
  return form.exec(text.trim())?.[1];
}

export const versionKind: Kind<VersionField> = {
  reduce: (_, value) => (typeof value === 'string' ? (semanticVersion(value) ?? 'other') : undefined),
  example: () => '1.2.3',
  describe: () => 'a semantic version, whose pre-release tag can be any word, or `other`',
};
