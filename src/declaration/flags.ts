import type { Options } from './options.js';

/** Returns true if an argument is a flag. A lone `-` is not, since it usually means stdin. */
export const isFlag = (word: string): boolean => word.startsWith('-') && word !== '-';

/** Returns a flag's name without its leading dashes. */
export const withoutDashes = (flag: string): string => flag.replace(/^-+/, '');

/** Returns a flag name with its dashes: `-v` for `v`, and `--watch` for `watch`. */
export const asTyped = (flag: string): string => (isFlag(flag) ? flag : `${flag.length === 1 ? '-' : '--'}${flag}`);

/** Returns the names of all flags declared in `flags` or `flagValues`, without dashes. */
export function allFlags({ flags = [], flagValues = {} }: Pick<Options, 'flags' | 'flagValues'>): string[] {
  return [...flags, ...Object.keys(flagValues)].map(withoutDashes);
}

/** Splits `flag=value` in two for the scanner, which would take a joined pair such as `auth=github` for a secret. */
export const partsOfLabel = (label: string): string[] => label.split(/=(.*)/s, 2);

/** Returns every `flag=value` string that the `flag_values` field can hold, including `flag=other`. */
export function flagValueLabels(flagValues: Options['flagValues'] = {}): string[] {
  const labels = Object.entries(flagValues).flatMap(([flag, values]) =>
    [...values, 'other'].map((value) => `${withoutDashes(flag)}=${value}`),
  );
  return [...new Set(labels)];
}
