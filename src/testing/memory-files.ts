import { codedError } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';

/** Creates an in-memory fake of the folder in which askfirst stores consent and events, for tests. */
export function memoryFiles(): Files {
  const texts = new Map<string, { text: string; stamp: string }>();
  const folders = new Set(['']);
  let changes = 0;
  const plain = (name: string): string => (name.startsWith('.') ? name.slice(2) : name);
  const parentOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')));

  function write(name: string, text: string): number {
    if (!folders.has(parentOf(plain(name)))) throw codedError('ENOENT');
    texts.set(plain(name), { text, stamp: String(++changes) });
    return text.length;
  }

  const read = (name: string): string | undefined => texts.get(plain(name))?.text;

  return {
    path: '(memory)',
    read,
    write,
    overwrite(name, text) {
      if (read(name) === undefined) throw codedError('ENOENT');
      write(name, text);
    },
    touch: (name) => write(name, ''),
    append: (name, text) => write(name, (read(name) ?? '') + text),
    stat(name) {
      const file = texts.get(plain(name));
      return file
        ? { size: file.text.length, stamp: file.stamp }
        : folders.has(name)
          ? { size: 0, stamp: '' }
          : undefined;
    },
    list: (name) =>
      [...texts.keys()]
        .filter((file) => parentOf(file) === plain(name))
        .map((file) => file.slice(file.lastIndexOf('/') + 1)),
    rename(from, to) {
      const text = read(from);
      if (text !== undefined) write(to, text);
      return texts.delete(plain(from));
    },
    remove(name) {
      for (const file of texts.keys()) if (parentOf(file) === name) texts.delete(file);
      return folders.delete(name) || texts.delete(plain(name));
    },
    makeFolder: (name) => void folders.add(name),
    makeForNow: () => () => {},
    recordWriter: () => (name, record) => write(name, JSON.stringify(record)),
    obstacle: () => undefined,
    isRootInOthersFolder: () => false,
    readOnlyLinks: () => [],
    ownedByOthers: () => [],
  };
}
