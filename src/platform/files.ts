import { failure } from './attempt.js';

/** Why a folder should not be written to. */
export type Obstacle = 'no_home' | 'other_owner' | 'read_only' | 'full';

/**
 * A folder. Names are relative to it, with `/` between parts.
 * No call waits on a pipe or a device that has taken a file's name: it throws.
 * Only `makeFolder` and `makeForNow` create folders, so a late write cannot bring back one that was deleted.
 */
export interface Files {
  readonly path: string;
  /** The text of a file in UTF-8, or `undefined` if there is none. Throws if there is one that cannot be read. */
  read(name: string): string | undefined;
  /** Size, and a stamp that differs once the file has changed. */
  stat(name: string): { size: number; stamp: string } | undefined;
  /** The names in a folder; none if it is missing. */
  list(name: string): string[];
  /** Replaces a file in one step. */
  write(name: string, text: string): void;
  /** Writes over a file in the room that it has, which works on a full disk. Throws if there is no such file. */
  overwrite(name: string, text: string): void;
  /** Creates an empty file. */
  touch(name: string): void;
  /** Appends in one write, to the file that has this name when the call returns. Gives the new size. */
  append(name: string, text: string): number;
  /** False if `from` was already gone. */
  rename(from: string, to: string): boolean;
  /** Deletes a file or a whole folder. False if it was already gone. */
  remove(name: string): boolean;
  makeFolder(name: string): void;
  /** Creates the folder itself. The returned function removes again each folder that this made, if it is empty. */
  makeForNow(): () => void;
  /** Loads a writer of JSON files that also syncs to disk. */
  recordWriter(): (name: string, record: object) => void;
  /** Whether a write would be wrong or would fail, found out without writing. */
  obstacle(): Obstacle | undefined;
  /** True when root is running in another user's folder, as under `sudo`. */
  isBorrowed(): boolean;
  /** Full paths, among these names, that are links into a folder that cannot be written to, such as the Nix store. */
  readOnlyLinks(names: string[]): string[];
  /** Full paths, among these names, that belong to another user. */
  ownedByOthers(names: string[]): string[];
}

/** Reads a file through `parse`, again only when it has changed: one `stat` a call otherwise. */
export function watchFile<T>(files: Files, name: string, parse: () => T): (fresh?: boolean) => T {
  let known: { stamp: string | undefined; value: T } | undefined;
  return (fresh) => {
    const stamp = files.stat(name)?.stamp;
    if (fresh || !known || known.stamp !== stamp) known = { stamp, value: parse() };
    return known.value;
  };
}

/** A folder that must not be touched: it looks empty, and every write fails. */
export function barredFiles(path: string): Files {
  const refuse = (): never => {
    throw failure('EACCES');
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
    isBorrowed: () => false,
    readOnlyLinks: () => [],
  };
}
