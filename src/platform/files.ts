import { codedError } from './attempt.js';

/** The reasons why the state folder cannot or should not be written to. */
export type Obstacle = 'no_home' | 'other_owner' | 'read_only' | 'full';

/**
 * File operations on one folder, with relative names that use `/`. A call throws, and does not block, if a name is a
 * FIFO or device. Only `makeFolder` and `makeForNow` create folders, so a late write cannot recreate a deleted one.
 */
export interface Files {
  readonly path: string;
  /** Returns a file's text as UTF-8, or `undefined` if the file is missing. Throws if it exists but cannot be read. */
  read(name: string): string | undefined;
  /** Returns a file's size and a `stamp` that changes whenever the file does, or `undefined` if the file is missing. */
  stat(name: string): { size: number; stamp: string } | undefined;
  /** Returns the names of a folder's entries, or an empty list if the folder is missing. */
  list(name: string): string[];
  /** Replaces a file atomically, by writing a temp file and renaming it. */
  write(name: string, text: string): void;
  /** Overwrites a file in place, which works even on a full disk. Throws if the file does not exist. */
  overwrite(name: string, text: string): void;
  /** Creates an empty file. */
  touch(name: string): void;
  /** Appends text in a single write, and retries if the file was renamed meanwhile. Returns the file's new size. */
  append(name: string, text: string): number;
  /** Renames a file. Returns false if `from` does not exist. */
  rename(from: string, to: string): boolean;
  /** Deletes a file, or a folder with its contents. Returns false if it did not exist. */
  remove(name: string): boolean;
  makeFolder(name: string): void;
  /**
   * Creates the root folder temporarily. The returned function removes the folders that this call created, if they are
   * empty.
   */
  makeForNow(): () => void;
  /** Returns a function that writes a JSON file atomically and, where the runtime permits, syncs it to disk. */
  recordWriter(): (name: string, record: object) => void;
  /**
   * Returns why the folder cannot or should not be written to, if there is a reason. The check itself writes nothing.
   */
  obstacle(): Obstacle | undefined;
  /** Returns true if this process runs as root in another user's folder, as under `sudo`. */
  isRootInOthersFolder(): boolean;
  /** Returns the full paths of the given names that are symlinks into a read-only folder, such as the Nix store. */
  readOnlyLinks(names: string[]): string[];
  /** Returns the full paths of the given names that belong to another user. */
  ownedByOthers(names: string[]): string[];
}

/** Returns a cached reader that calls `parse` again only when the file has changed. A cache hit costs one `stat`. */
export function watchFile<T>(files: Files, name: string, parse: () => T): (fresh?: boolean) => T {
  let known: { stamp: string | undefined; value: T } | undefined;
  return (fresh) => {
    const stamp = files.stat(name)?.stamp;
    if (fresh || !known || known.stamp !== stamp) known = { stamp, value: parse() };
    return known.value;
  };
}

/** Returns a stand-in for a folder that must not be accessed: it appears empty, and every write throws. */
export function barredFiles(path: string): Files {
  const refuse = (): never => {
    throw codedError('EACCES');
  };
  const writes = { write: refuse, touch: refuse, append: refuse, rename: refuse, remove: refuse, makeFolder: refuse };
  const reads = { read: () => undefined, stat: () => undefined, list: () => [], ownedByOthers: () => [] };
  return {
    path,
    ...reads,
    ...writes,
    overwrite: refuse,
    makeForNow: refuse,
    recordWriter: refuse,
    obstacle: () => undefined,
    isRootInOthersFolder: () => false,
    readOnlyLinks: () => [],
  };
}
