import Conf from 'conf';

/**
 * Replaces a JSON file atomically and syncs it to disk. The build removes conf's signal listeners and its
 * schema and migration support (see `scripts/build/left-out.mjs`).
 */
export function writeWithConf(folder: string, name: string, record: object, mode: number): void {
  const conf = new Conf<Record<string, unknown>>({
    cwd: folder,
    configName: name,
    fileExtension: '',
    configFileMode: mode,
    // conf reads before it writes, and would throw on the very files that need repair.
    deserialize: () => ({}),
    serialize: (value) => `${JSON.stringify(value, undefined, 2)}\n`,
  });
  conf.store = { ...record };
}
