import type { DeliveryMode } from '../declaration/options.js';

/**
 * The facts that decide whether a background sender process can work. They are functions so that each is checked only
 * if needed.
 */
export interface Circumstances {
  readonly customDestination: boolean;
  /** Returns true if this process's executable is a plain Node or Bun, which can run the sender script. */
  canStartSender(): boolean;
  /** Returns true in a container that stops when the tool exits, which would kill a background sender. */
  endsWithHost(): boolean;
  /** Returns true if PID 1 does not reap orphans, so that each finished sender would remain as a zombie process. */
  leavesZombies(): boolean;
}

/** Resolves the `delivery` option to the mode to use. Falls back to `inline` where a background sender cannot work. */
export function chooseMode(wanted: DeliveryMode, around: Circumstances): Exclude<DeliveryMode, 'auto'> {
  if (wanted === 'manual' || wanted === 'inline') return wanted;
  if (around.customDestination || !around.canStartSender()) return 'inline';
  return wanted === 'auto' && (around.endsWithHost() || around.leavesZombies()) ? 'inline' : 'background';
}
