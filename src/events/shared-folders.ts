// Recognises folders that hold more than one program's files. Stack frames in them are never sent, since they could
// name the user's files. Paths use forward slashes and have no trailing slash.

const oneOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;

/** A regex fragment for the system folders that many programs share. */
const SYSTEM = oneOf(`
  applications bin data etc home lib library media media/[^/]+ mnt mnt/[^/]+ nix nix/store opt opt/homebrew opt/local
  private private/tmp private/var program.files program.files..x86. programdata run sbin snap srv tmp users usr usr/bin
  usr/lib usr/local usr/local/bin usr/local/lib usr/local/share usr/local/src usr/share usr/src var var/lib var/tmp
  var/www volumes volumes/[^/]+ windows workspace workspaces
`);

/** A regex fragment for the usual subfolders of a home folder, where people keep programs and their own work. */
const IN_HOME = oneOf(`
  \\.cache \\.config \\.local \\.local/bin \\.local/lib \\.local/share appdata appdata/local appdata/local/programs
  appdata/roaming applications apps bin code desktop dev developer documents downloads dropbox git github library
  library/application.support onedrive opt projects repos scripts source source/repos src tmp tools work workspace
`);

/** A regex fragment for the root of a file system, drive or network share. */
const TOP = '(?:[a-z]:|/mnt/[a-z]|//[^/]*(?:/[^/]+)?|)';
const ANY_HOME = `${TOP}/(?:root|(?:home|users)/[^/]+)`;

const SHARED = new RegExp(
  `^(?:${TOP}/?|${TOP}/${SYSTEM}|${ANY_HOME}(?:/${IN_HOME})?|.*/node_modules(?:/@[^/]+)?)$`,
  'i',
);
const SHARED_IN_HOME = new RegExp(`^${IN_HOME}$`, 'i');

/**
 * Returns true if `folder` is shared between programs, or contains any of `homes`, the user's home and temp folders.
 */
export function isShared(folder: string, homes: readonly string[]): boolean {
  const start = `${folder.toLowerCase()}/`;
  return (
    SHARED.test(folder) ||
    homes.some((home) => {
      const homeStart = `${home.toLowerCase()}/`;
      if (homeStart.startsWith(start)) return true;
      return start.startsWith(homeStart) && SHARED_IN_HOME.test(folder.slice(homeStart.length));
    })
  );
}
