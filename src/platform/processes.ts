// Who is running, as far as the system tells. Only Linux tells more than whether a process id is in use.

import { attempt, codeOf, once } from './attempt.js';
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
  /** `undefined` if that cannot be seen from here, because the process ran on another machine or in another container. */
  isAlive(name: string): boolean | undefined;
}

/** Names that take every process to be on this machine and in this container. */
export const localProcesses: Processes = {
  ownName: once(() => nameOf(process.pid)),
  isAlive(name) {
    const pid = Number.parseInt(name, 10);
    return pid > 0 && isRunning(pid) && nameOf(pid) === name;
  },
};

/** Names the set of processes whose ids this one can see: on Linux by the boot and the pid namespace, else by the host name. */
export const pidNamespace: () => string = once((): string => {
  const onLinux = (): string =>
    fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8) + fs.readlinkSync('/proc/self/ns/pid');
  const hostname = (): string => process.getBuiltinModule('node:os').hostname();
  const name = (process.platform === 'linux' && attempt(onLinux)) || attempt(hostname) || '';
  return name.replace(/\W/g, '').slice(0, 64) || 'unknown';
});

/** True if a name that `pidNamespace` gave is of this machine since it last started, whatever the container. */
export function isOfThisBoot(namespace: string): boolean {
  const bootOf = (name: string): string => name.replace(/pid\d+$/, '');
  return bootOf(namespace) === bootOf(pidNamespace());
}

/** Names for a folder that containers or machines may share, as in `4711-93210.NAMESPACE`. One without a namespace is local. */
export const realProcesses: Processes = {
  ownName: () => `${localProcesses.ownName()}.${pidNamespace()}`,
  isAlive(name) {
    const [local = '', namespace = pidNamespace()] = name.split('.');
    return namespace === pidNamespace() ? localProcesses.isAlive(local) : undefined;
  },
};
