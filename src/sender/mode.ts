import type { DeliveryMode } from '../declaration/options.js';

/** What decides whether a detached sender can work. Each is asked only when needed. */
export interface Circumstances {
  readonly customDestination: boolean;
  /** The executable is a plain runtime, and not the host itself. */
  canStartSender(): boolean;
  /** The container ends with the host, and would take a sender with it. */
  endsWithHost(): boolean;
  /** Nothing would clear away a sender that has ended. */
  leavesZombies(): boolean;
}

/** The mode to use when `wanted` was asked for. */
export function chooseMode(wanted: DeliveryMode, around: Circumstances): Exclude<DeliveryMode, 'auto'> {
  if (wanted === 'manual' || wanted === 'inline') return wanted;
  if (around.customDestination || !around.canStartSender()) return 'inline';
  return wanted === 'auto' && (around.endsWithHost() || around.leavesZombies()) ? 'inline' : 'background';
}
