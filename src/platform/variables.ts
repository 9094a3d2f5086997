/** A read-only set of environment variables, such as `process.env`. */
export type Env = Readonly<Record<string, string | undefined>>;

/** A set of environment variables that may be modified. */
export type WritableEnv = Record<string, string | undefined>;

function bare(value: string): string {
  return value.replace(/[\s"']/g, '').toLowerCase();
}

/** Returns true if an environment variable is set to anything but an empty string, `0`, `false`, `no` or `off`. */
export function isSet(value: string | undefined): boolean {
  return !!value && !['', '0', 'false', 'no', 'off'].includes(bare(value));
}

/** Returns true if an environment variable is set to anything but an empty string, `1`, `true`, `yes` or `on`. */
export function isNotYes(value: string | undefined): boolean {
  return !!value && !['', '1', 'true', 'yes', 'on'].includes(bare(value));
}
