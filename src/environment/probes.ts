// Reads facts about this machine and process for the detection functions in this folder. Nothing here writes or throws.

import isDocker from 'is-docker';
import { attempt } from '../platform/attempt.js';
import { fs } from '../platform/node.js';
import { procStatOf } from '../platform/processes.js';
import type { ProcessEntry } from './lifetime.js';

/**
 * Returns true if the file descriptor is a TTY. Unlike `process.stdin.isTTY`, it does not initialise the tool's
 * streams.
 */
export function isTerminal(fd: number): boolean {
  const answer = attempt(() => {
    if (process.platform !== 'win32') {
      // Settle common cases without `node:tty`, which is slow to load because it requires `net` (see Node's
      // `lib/tty.js`).
      const stat = fs.fstatSync(fd);
      if (!stat.isCharacterDevice() || stat.rdev === fs.statSync('/dev/null').rdev) return false;
      if (attempt(() => fs.readlinkSync(`/proc/self/fd/${fd}`))?.startsWith('/dev/pts/')) return true;
    }
    return process.getBuiltinModule('node:tty').isatty(fd);
  });
  return answer ?? false;
}

/** Returns true if the file system has the marker files of a Docker or Podman container. */
export function hasContainerFiles(): boolean {
  return process.platform === 'linux' && (attempt(() => isDocker() || fs.existsSync('/run/.containerenv')) ?? false);
}

/** Returns a process's parent PID and command line from `/proc`, or `undefined` if they are unavailable. */
export function lookUpProcess(pid: number): ProcessEntry | undefined {
  const parent = procStatOf(pid)?.map(Number)[1];
  const command = attempt(() => fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8'));
  return parent === undefined ? undefined : { parent, command: command?.split('\0').filter(Boolean) ?? [] };
}

/** Returns the path of the tool's entry script, with symlinks resolved. */
export function scriptPath(): string {
  const script = process.argv[1] ?? process.execPath;
  return attempt(() => fs.realpathSync.native(script)) ?? script;
}

/** Returns the name and major version of the JavaScript runtime. */
export function runtimeOf(versions: Readonly<Record<string, string | undefined>>): [string, number] {
  const name = ['bun', 'deno'].find((other) => versions[other]) ?? 'node';
  return [name, Number.parseInt(versions[name] ?? '0', 10)];
}
