// Who is running, as far as the system tells. Only Linux tells more than whether a process id is in use.

import { attempt, codeOf } from './attempt.js';
import { fs } from './node.js';

/** The fields of `/proc/PID/stat` from the state onwards. */
export function statOf(pid: number | 'self'): string[] | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** The id of this thread, which works like a process's. That of the main thread is the process's own. */
export function threadId(): number | undefined {
  const place = process.platform === 'linux' ? attempt(() => fs.readlinkSync('/proc/thread-self')) : undefined;
  const [pid, , id] = place?.split('/') ?? [];
  return Number(pid) === process.pid ? Number(id) : undefined;
}

export function isRunning(pid: number): boolean {
  if (pid === process.pid) return true;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  // In a container nobody may reap a dead process, and a zombie still takes signals.
  return statOf(pid)?.[0] !== 'Z';
}

/** A process's id and the tick at which it started, as in `4711-93210`. The id alone is soon another's. */
const nameOf = (pid: number): string => `${pid}-${statOf(pid)?.[19] ?? 0}`;

/** Names for processes that stay true over a long time. */
export interface Processes {
  ownName(): string;
  isAlive(name: string): boolean;
}

export const realProcesses: Processes = {
  ownName: () => nameOf(process.pid),
  isAlive(name) {
    const pid = Number.parseInt(name, 10);
    return pid > 0 && isRunning(pid) && nameOf(pid) === name;
  },
};
