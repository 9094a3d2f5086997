import type { Stats } from 'node:fs';
import { attempt, codedError, codeOf } from './attempt.js';
import { createBusyRetry } from './busy.js';
import { loadConf, recordText, writeWithConf } from './conf-writer.js';
import type { Files, Obstacle } from './files.js';
import { fs, path } from './node.js';
import { hasPermissionModel } from './permissions.js';
import { MAX_READ_BYTES } from './try-read-file.js';

const FILE_MODE = 0o600;
const FOLDER_MODE = 0o700;
const IF_PRESENT = { throwIfNoEntry: false } as const;

function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

function statOf(file: string): Stats | undefined {
  return unlessMissing(() => fs.statSync(file, IF_PRESENT));
}

function nearestExisting(folder: string): string {
  const parent = path.dirname(folder);
  return parent === folder || fs.existsSync(folder) ? folder : nearestExisting(parent);
}

/**
 * Creates a folder and its parents with mode 0700. Node's recursive `mkdir` loops forever under `/proc`, because it
 * takes the `ENOENT` that it gets there for a missing parent.
 */
export function makeFolders(folder: string): void {
  const parent = path.dirname(folder);
  if (parent !== folder && !fs.existsSync(parent)) makeFolders(parent);
  try {
    fs.mkdirSync(folder, FOLDER_MODE);
  } catch (error) {
    if (!statOf(folder)?.isDirectory()) throw error;
    // An existing folder with contents may be shared on purpose, so restrict its permissions only if it is empty.
    attempt(() => fs.readdirSync(folder).length === 0 && fs.chmodSync(folder, FOLDER_MODE));
  }
}

function readText(file: string): string | undefined {
  const stat = statOf(file);
  if (!stat) return undefined;
  // Read only regular files of bounded size, since reading a FIFO or device would hang the tool.
  if (!stat.isFile() || stat.size > MAX_READ_BYTES) throw codedError('EINVAL');
  return unlessMissing(() => new TextDecoder().decode(fs.readFileSync(file)));
}

/** Returns the `open` flags for writing, plus `more`. `O_NONBLOCK` keeps a FIFO at that path from hanging the tool. */
const forWriting = (more: number): number => fs.constants.O_WRONLY | fs.constants.O_NONBLOCK | more;

/** Opens a file for writing with the extra `flags`, runs `action` on its descriptor, and closes it. */
function withFile<T>(file: string, flags: number, action: (fd: number) => T): T {
  const fd = fs.openSync(file, forWriting(flags), FILE_MODE);
  try {
    return action(fd);
  } finally {
    fs.closeSync(fd);
  }
}

function writeAll(fd: number, bytes: Buffer): void {
  if (fs.writeSync(fd, bytes) !== bytes.length) throw codedError('ENOSPC');
}

function overwriteText(file: string, text: string): void {
  withFile(file, 0, (fd) => {
    const bytes = Buffer.from(text);
    // Pad with spaces to the old length in the same write, so the file is valid JSON even if the truncation never
    // happens.
    const spaces = Math.min(fs.fstatSync(fd).size, MAX_READ_BYTES) - bytes.length;
    writeAll(fd, Buffer.concat([bytes, Buffer.alloc(Math.max(0, spaces), ' ')]));
    fs.ftruncateSync(fd, bytes.length);
    if (!hasPermissionModel()) fs.fsyncSync(fd);
  });
}

function appendText(file: string, text: string): number {
  const bytes = Buffer.from(text);
  // Readers rename the file before reading it. If that happened during this write, the reader may have missed the text,
  // so write it again. Readers discard duplicates.
  for (let tries = 0; tries < 20; tries++) {
    const size = withFile(file, fs.constants.O_CREAT | fs.constants.O_APPEND, (fd) => {
      writeAll(fd, bytes);
      const written = fs.fstatSync(fd);
      if (!written.isFile()) throw codedError('EINVAL');
      return statOf(file)?.ino === written.ino ? written.size : undefined;
    });
    if (size !== undefined) return size;
  }
  throw codedError('EBUSY');
}

/**
 * Empties a folder by moving each file out before deleting it. On Windows a deleted file keeps its name while it is
 * open, which would block removing the folder.
 */
function emptyOnWindows(folder: string): void {
  for (const name of unlessMissing(() => fs.readdirSync(folder)) ?? []) {
    const outside = `${folder}.${process.pid}.${name}`;
    if (attempt(() => fs.renameSync(path.join(folder, name), outside) ?? true)) removeAll(outside);
  }
}

function removeAll(target: string): boolean {
  const stat = unlessMissing(() => fs.lstatSync(target, IF_PRESENT));
  if (!stat) return false;
  if (!stat.isDirectory()) return unlessMissing(() => fs.unlinkSync(target) ?? true) ?? false;
  // Retry on `ENOTEMPTY`, since another process of the tool can add a file while the folder is being removed.
  for (let tries = 0; ; tries++) {
    try {
      if (process.platform === 'win32') emptyOnWindows(target);
      fs.rmSync(target, { recursive: true, force: true });
      return true;
    } catch (error) {
      if (tries === 50 || codeOf(error) !== 'ENOTEMPTY') throw error;
    }
  }
}

function isReadOnlyLink(file: string): boolean {
  const target = attempt(() => fs.lstatSync(file, IF_PRESENT)?.isSymbolicLink() && fs.realpathSync(file));
  if (!target) return false;
  const folder = statOf(target)?.isDirectory() ? target : path.dirname(target);
  return !attempt(() => fs.accessSync(folder, fs.constants.W_OK) ?? true);
}

/** Returns the path of `folder` with symlinks resolved, even if the folder does not exist yet. */
export function realPathOf(folder: string): string {
  const existing = nearestExisting(folder);
  return path.join(attempt(() => fs.realpathSync.native(existing)) ?? existing, path.relative(existing, folder));
}

/**
 * Returns the file operations for the folder `root` on the real disk. Pass `home` if `root` is inside the home folder.
 */
export function diskFiles(root: string, home?: string): Files {
  const at = (name: string): string => `${root}/${name}`;
  const retry = createBusyRetry();
  const createOrTruncate = fs.constants.O_CREAT | fs.constants.O_TRUNC;

  function isRootInOthersFolder(): boolean {
    if (process.geteuid?.() !== 0) return false;
    return [nearestExisting(root), home].some((folder) => folder && (statOf(folder)?.uid ?? 0) !== 0);
  }

  function obstacle(): Obstacle | undefined {
    if (home !== undefined && !fs.existsSync(home)) return 'no_home';
    try {
      if (isRootInOthersFolder()) return 'other_owner';
      const nearest = nearestExisting(root);
      if (!statOf(nearest)?.isDirectory()) return 'read_only';
      fs.accessSync(nearest, fs.constants.W_OK | fs.constants.X_OK);
      return attempt(() => fs.statfsSync(nearest).bavail) === 0 ? 'full' : undefined;
    } catch {
      return 'read_only';
    }
  }

  function write(name: string, text: string): void {
    // Writers hold a lock, so one fixed temp name is safe, and killed writers cannot pile up temp files.
    const draft = `${at(name)}.tmp`;
    retry(() => fs.writeFileSync(draft, text, { mode: FILE_MODE, flag: forWriting(createOrTruncate) as never }));
    retry(() => fs.renameSync(draft, at(name)));
  }

  return {
    path: root,
    read: (name) => retry(() => readText(at(name))),
    stat(name) {
      const stat = retry(() => statOf(at(name)));
      return stat && { size: stat.size, stamp: `${stat.ino} ${stat.ctimeMs} ${stat.size}` };
    },
    list: (name) => retry(() => unlessMissing(() => fs.readdirSync(at(name)))) ?? [],
    write,
    overwrite: (name, text) => retry(() => overwriteText(at(name), text)),
    touch: (name) => retry(() => withFile(at(name), createOrTruncate, () => {})),
    append: (name, text) => retry(() => appendText(at(name), text)),
    rename: (from, to) => retry(() => unlessMissing(() => fs.renameSync(at(from), at(to)) ?? true)) ?? false,
    remove: (name) => retry(() => removeAll(at(name))),
    makeFolder: (name) => retry(() => makeFolders(path.join(root, name))),
    makeForNow() {
      const existing = nearestExisting(root);
      retry(() => makeFolders(root));
      return () => {
        for (let folder = root; folder !== existing; folder = path.dirname(folder)) attempt(() => fs.rmdirSync(folder));
      };
    },
    recordWriter() {
      if (hasPermissionModel()) return (name, record) => write(name, recordText(record));
      const Conf = loadConf();
      return (name, record) => retry(() => writeWithConf(Conf, root, name, record, FILE_MODE));
    },
    obstacle,
    isRootInOthersFolder,
    readOnlyLinks: (names) => names.map((name) => path.join(root, name)).filter(isReadOnlyLink),
    ownedByOthers(names) {
      const me = process.geteuid?.();
      const files = me === undefined ? [] : names.map((name) => path.join(root, name));
      return files.filter((file) => (attempt(() => statOf(file)?.uid) ?? me) !== me);
    },
  };
}
