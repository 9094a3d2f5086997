interface Deno {
  readonly permissions: { querySync(descriptor: { name: string; host?: string }): { state: string } };
}

/** Returns false if Deno would deny this kind of access or prompt the user for it. Always true in other runtimes. */
export function isPermitted(name: 'env' | 'read' | 'write' | 'sys' | 'net', host?: string): boolean {
  const { Deno } = globalThis as { Deno?: Deno };
  return !Deno || Deno.permissions.querySync({ name, host }).state === 'granted';
}

/**
 * Returns false if Deno or Node's permission model denies connections to `origin`. Node has that rule from version 25.
 */
export function mayConnect(origin: string): boolean {
  if (process.permission && process.allowedNodeEnvironmentFlags.has('--allow-net'))
    return process.permission.has('net');
  return isPermitted('net', origin.slice(origin.lastIndexOf('/') + 1));
}

/** Returns false if Node's permission model denies this access to `file`. */
export function mayAccess(access: 'read' | 'write', file: string): boolean {
  return process.permission?.has(`fs.${access}`, file) ?? true;
}

/** Returns true under Node's permission model, which always denies `fsync` (see `fsyncSync` in Node's `lib/fs.js`). */
export function hasPermissionModel(): boolean {
  return process.permission !== undefined;
}
