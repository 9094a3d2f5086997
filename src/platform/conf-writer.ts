type ConfClass = typeof import('../vendor/conf.js').Conf;

/** The text of a record, as people can read and edit it. */
export const recordText = (record: object): string => `${JSON.stringify(record, undefined, 2)}\n`;

/** Loads conf, less its signal listeners, schemas and migrations (see `scripts/build/patches.mjs`). */
export const loadConf = (): ConfClass => (require('./vendor/conf.cjs') as { Conf: ConfClass }).Conf;

/** Replaces a JSON file atomically and syncs it to disk. */
export function writeWithConf(Conf: ConfClass, folder: string, name: string, record: object, mode: number): void {
  const conf = new Conf<Record<string, unknown>>({
    cwd: folder,
    configName: name,
    fileExtension: '',
    configFileMode: mode,
    // conf reads before it writes, and would throw on the very files that need repair.
    deserialize: () => ({}),
    serialize: recordText,
  });
  conf.store = { ...record };
}
