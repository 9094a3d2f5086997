import { spawnSync } from 'node:child_process';

/** The command and arguments that run something in new namespaces, as root or as anyone. */
export const unshare = (args) => ['unshare', process.getuid() === 0 ? args : ['--map-root-user', ...args]];

export const canUnshare = spawnSync(...unshare(['--pid', '--fork', '--mount-proc', 'true'])).status === 0;
