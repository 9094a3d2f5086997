import type { Options } from './options.js';

export const isFlag = (word: string): boolean => word.startsWith('-') && word !== '-';

export const withoutDashes = (flag: string): string => flag.replace(/^-+/, '');

/** A flag with its dashes. */
export const asTyped = (flag: string): string => (isFlag(flag) ? flag : `${flag.length === 1 ? '-' : '--'}${flag}`);

/** The name of every flag that is declared, for its own sake or for its values. */
export function allFlags({ flags = [], flagValues = {} }: Pick<Options, 'flags' | 'flagValues'>): string[] {
  return [...flags, ...Object.keys(flagValues)].map(withoutDashes);
}

/** A flag and its value, which the scanner reads apart: joined, `auth=github` looks like a secret. */
export const partsOfLabel = (label: string): string[] => label.split(/=(.*)/s, 2);

/** All that `flag_values` can hold. */
export function flagValueLabels(flagValues: Options['flagValues'] = {}): string[] {
  const labels = Object.entries(flagValues).flatMap(([flag, values]) =>
    [...values, 'other'].map((value) => `${withoutDashes(flag)}=${value}`),
  );
  return [...new Set(labels)];
}
