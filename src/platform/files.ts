/** Why a folder should not be written to. */
export type Obstacle = 'no_home' | 'other_owner' | 'read_only' | 'full';

/**
 * One host's state folder. Names are relative to it, with `/` between parts.
 * Only `makeFolder` creates folders, so a late write cannot bring back what `off` deleted.
 */
export interface Files {
  readonly path: string;
  /** The text of a file, or `undefined` if there is none. Throws if there is one that cannot be read. */
  read(name: string): string | undefined;
  /** Size, and a stamp that differs once the file has changed. */
  stat(name: string): { size: number; stamp: string } | undefined;
  /** The names in a folder; none if it is missing. */
  list(name: string): string[];
  /** Replaces a file in one step. */
  write(name: string, text: string): void;
  /** Creates an empty file. */
  touch(name: string): void;
  /** Appends in one write, to the file that has this name when the call returns. Gives the new size. */
  append(name: string, text: string): number;
  /** False if `from` was already gone. */
  rename(from: string, to: string): boolean;
  /** Deletes a file or a whole folder. False if it was already gone. */
  remove(name: string): boolean;
  makeFolder(name: string): void;
  /** Loads the writer of the consent record, which also syncs to disk. */
  recordWriter(): Promise<(name: string, record: object) => void>;
  /** Whether a write would be wrong or would fail, found out without writing. */
  obstacle(): Obstacle | undefined;
  /** True when root is running in another user's folder, as under `sudo`. */
  isBorrowed(): boolean;
  /** Full paths, among these names, that belong to another user. */
  ownedByOthers(names: string[]): string[];
}
