type ConfClass = typeof import('../vendor/conf.js').Conf;

/** Serialises a record as indented JSON, so that people can read and edit the file. */
export const recordText = (record: object): string => `${JSON.stringify(record, undefined, 2)}\n`;

/**
 * Loads the bundled `conf` package, from which `scripts/build/patches.mjs` removes signal listeners, schemas and
 * migrations.
 */
export const loadConf = (): ConfClass => (require('./vendor/conf.cjs') as { Conf: ConfClass }).Conf;

/** Replaces a JSON file atomically and syncs it to disk. */
export function writeWithConf(Conf: ConfClass, folder: string, name: string, record: object, mode: number): void {
  const conf = new Conf<Record<string, unknown>>({
    cwd: folder,
    configName: name,
    fileExtension: '',
    configFileMode: mode,
    // conf parses the existing file before it writes (its `store` getter), and would throw on a corrupt file that needs
    // replacing.
    deserialize: () => ({}),
    serialize: recordText,
  });
  conf.store = { ...record };
}
