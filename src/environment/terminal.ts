// Inspects the tool's terminal and stdout, to decide whether to show the consent prompt. Nothing here writes or throws.

import { attempt } from '../platform/attempt.js';
import { fs } from '../platform/node.js';
import { procStatOf } from '../platform/processes.js';

/** Returns true if this process is a background job, which reading the terminal would suspend. It needs `/proc`. */
export function isBackgroundJob(): boolean {
  const [, , group, , , foreground = 0] = procStatOf('self')?.map(Number) ?? [];
  return foreground > 0 && foreground !== group;
}

/**
 * Returns true if stdout is a pipe that an ancestor process reads, as for `$(acme)` but not `acme | less`. It needs
 * `/proc`.
 */
export function isOutputCaptured(): boolean {
  const target = (pid: number, fd: string): string | undefined =>
    attempt(() => fs.readlinkSync(`/proc/${pid}/fd/${fd}`));
  const pipe = target(process.pid, '1');
  if (!pipe?.startsWith('pipe:')) return false;
  for (let pid = process.ppid, steps = 0; pid > 1 && steps < 8; pid = Number(procStatOf(pid)?.[1]), steps++) {
    const descriptors = attempt(() => fs.readdirSync(`/proc/${pid}/fd`)) ?? [];
    if (descriptors.some((fd) => Number(fd) > 2 && target(pid, fd) === pipe)) return true;
  }
  return false;
}
