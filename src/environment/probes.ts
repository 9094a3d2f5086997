// The looks at this machine that the pure functions of this folder are fed from. None writes or throws.

import isDocker from 'is-docker';
import { attempt } from '../platform/attempt.js';
import { fs } from '../platform/node.js';
import { statOf } from '../platform/processes.js';
import type { ProcessEntry } from './lifetime.js';

/** True if the descriptor is a terminal. Unlike `process.stdin.isTTY`, it leaves the host's streams unopened. */
export function isTerminal(fd: number): boolean {
  const answer = attempt(() => {
    if (process.platform !== 'win32') {
      // Pipes, files and /dev/null are told apart without loading `node:tty`, which brings all of `node:net`.
      const stat = fs.fstatSync(fd);
      if (!stat.isCharacterDevice() || stat.rdev === fs.statSync('/dev/null').rdev) return false;
      if (attempt(() => fs.readlinkSync(`/proc/self/fd/${fd}`))?.startsWith('/dev/pts/')) return true;
    }
    return process.getBuiltinModule('node:tty').isatty(fd);
  });
  return answer ?? false;
}

/** True if the file system shows a Docker or Podman container. */
export function hasContainerFiles(): boolean {
  return process.platform === 'linux' && (attempt(() => isDocker() || fs.existsSync('/run/.containerenv')) ?? false);
}

/** A process's parent and command line. Needs `/proc`. */
export function lookUpProcess(pid: number): ProcessEntry | undefined {
  const parent = statOf(pid)?.map(Number)[1];
  const command = attempt(() => fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8'));
  return parent === undefined ? undefined : { parent, command: command?.split('\0').filter(Boolean) ?? [] };
}

/** The real path of the host's entry script. */
export function scriptPath(): string {
  const script = process.argv[1] ?? process.execPath;
  return attempt(() => fs.realpathSync.native(script)) ?? script;
}

/** The name and major version of the JavaScript runtime. */
export function runtimeOf(versions: Readonly<Record<string, string | undefined>>): [string, number] {
  const name = ['bun', 'deno'].find((other) => versions[other]) ?? 'node';
  return [name, Number.parseInt(versions[name] ?? '0', 10)];
}
