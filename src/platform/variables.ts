/** Environment variables. */
export type Env = Readonly<Record<string, string | undefined>>;

/** The same, where they may be set. */
export type WritableEnv = Record<string, string | undefined>;

function bare(value: string): string {
  return value.replace(/[\s"']/g, '').toLowerCase();
}

/** Set to anything but empty or a spelling of no. */
export function isSet(value: string | undefined): boolean {
  return !!value && !['', '0', 'false', 'no', 'off'].includes(bare(value));
}

/** Set to anything but empty or a spelling of yes. */
export function isNotYes(value: string | undefined): boolean {
  return !!value && !['', '1', 'true', 'yes', 'on'].includes(bare(value));
}
