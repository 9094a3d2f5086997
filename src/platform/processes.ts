// Identifies processes and checks whether they are alive. Outside Linux, only the existence of a PID can be checked.

import { attempt, codeOf, once } from './attempt.js';
import { fs } from './node.js';

/**
 * Returns the fields of `/proc/PID/stat` from the third (the process state) onwards, or `undefined` without `/proc`.
 */
export function procStatOf(pid: number | 'self'): string[] | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** Returns this thread's Linux thread ID, which can be checked like a PID and equals the PID on the main thread. */
export function threadId(): number | undefined {
  const place = process.platform === 'linux' ? attempt(() => fs.readlinkSync('/proc/thread-self')) : undefined;
  const [pid, , id] = place?.split('/') ?? [];
  return Number(pid) === process.pid ? Number(id) : undefined;
}

/** Returns true if a process with this PID exists and is not a zombie. */
export function isRunning(pid: number): boolean {
  if (pid === process.pid) return true;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  // A zombie still accepts signal 0, and in a container it may never be reaped, so check the process state too.
  return procStatOf(pid)?.[0] !== 'Z';
}

/** Returns a process's PID and start time, as in `4711-93210`. The start time guards against PID reuse. */
const nameOf = (pid: number): string => `${pid}-${procStatOf(pid)?.[19] ?? 0}`;

/** Identifies processes by names that stay unique when PIDs are reused. */
export interface Processes {
  ownName(): string;
  /**
   * Returns whether the named process is running, or `undefined` if it ran on another machine or in another container.
   */
  isAlive(name: string): boolean | undefined;
}

/** Process identification that assumes that every process runs on this machine and in this container. */
export const localProcesses: Processes = {
  ownName: once(() => nameOf(process.pid)),
  isAlive(name) {
    const pid = Number.parseInt(name, 10);
    return pid > 0 && isRunning(pid) && nameOf(pid) === name;
  },
};

/**
 * Returns an ID for the scope in which PIDs are valid: the boot ID and PID namespace on Linux, and otherwise the host
 * name.
 */
export const pidNamespace: () => string = once((): string => {
  const onLinux = (): string =>
    fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8) + fs.readlinkSync('/proc/self/ns/pid');
  const hostname = (): string => process.getBuiltinModule('node:os').hostname();
  const name = (process.platform === 'linux' && attempt(onLinux)) || attempt(hostname) || '';
  return name.replace(/\W/g, '').slice(0, 64) || 'unknown';
});

/** Returns true if a `pidNamespace` value comes from the current boot of this machine, in any container. */
export function isOfThisBoot(namespace: string): boolean {
  const bootOf = (name: string): string => name.replace(/pid\d+$/, '');
  return bootOf(namespace) === bootOf(pidNamespace());
}

/**
 * Identifies processes in a folder that containers or machines may share, by names such as `4711-93210.NAMESPACE`. A
 * name without a PID namespace is assumed to be from the current one.
 */
export const realProcesses: Processes = {
  ownName: () => `${localProcesses.ownName()}.${pidNamespace()}`,
  isAlive(name) {
    const [local = '', namespace = pidNamespace()] = name.split('.');
    return namespace === pidNamespace() ? localProcesses.isAlive(local) : undefined;
  },
};
