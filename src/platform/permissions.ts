interface Deno {
  readonly permissions: { querySync(descriptor: { name: string; host?: string }): { state: string } };
}

/** False if Deno would refuse this kind of access, or stop to ask the user for it. Other runtimes never ask. */
export function isPermitted(name: 'env' | 'read' | 'write' | 'sys' | 'net', host?: string): boolean {
  const { Deno } = globalThis as { Deno?: Deno };
  return !Deno || Deno.permissions.querySync({ name, host }).state === 'granted';
}
