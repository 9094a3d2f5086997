// Looks at where the host's streams lead, for the question of whether to ask. None writes or throws.

import { attempt } from '../platform/attempt.js';
import { fs } from '../platform/node.js';
import { statOf } from '../platform/processes.js';

/** True if another job owns the terminal, so that touching it would stop this one. Needs `/proc`. */
export function isBackgroundJob(): boolean {
  const [, , group, , , foreground = 0] = statOf('self')?.map(Number) ?? [];
  return foreground > 0 && foreground !== group;
}

/** True if stdout is a pipe that an ancestor reads, as a shell does for `$(acme)` but not for `|`. Needs `/proc`. */
export function isOutputCaptured(): boolean {
  const target = (pid: number, fd: string): string | undefined =>
    attempt(() => fs.readlinkSync(`/proc/${pid}/fd/${fd}`));
  const pipe = target(process.pid, '1');
  if (!pipe?.startsWith('pipe:')) return false;
  for (let pid = process.ppid, steps = 0; pid > 1 && steps < 8; pid = Number(statOf(pid)?.[1]), steps++) {
    const descriptors = attempt(() => fs.readdirSync(`/proc/${pid}/fd`)) ?? [];
    if (descriptors.some((fd) => Number(fd) > 2 && target(pid, fd) === pipe)) return true;
  }
  return false;
}
