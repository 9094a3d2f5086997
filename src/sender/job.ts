// What a host and its sender agree on.
import type { CheckedDestination } from '../destinations/destination.js';
import type { Files } from '../platform/files.js';
import { asCount } from '../platform/json.js';
import type { Lock } from '../platform/lock.js';
import { DATA } from '../store/folder.js';
import { readLedger } from '../store/ledger.js';
import { remainingMs } from './backoff.js';
import { hasEventsDue } from './due.js';

/** The sender's file in the package, and the name that it shows in a list of processes. */
export const SENDER_FILE: string = 'askfirst-sender.cjs';

/** No sender lives this long. */
export const SENDER_LOCK: Lock = { folder: DATA, name: 'sender', maxSeconds: 45 };

/** A sender starts no pass over the queue after this. */
export const SENDER_WORK_MS: number = 32_000;

/** All that a host waits for the network. The promise is 1 s; the rest is for tidying up. */
export const BUDGET_MS: number = 900;

/** How long an exiting host then waits for its thread to give up its request. */
export const THREAD_STOP_MS: number = 70;

/** The variable that carries the job. Arguments would show a collector's headers to every user of `ps`. */
export const JOB_VARIABLE: string = 'ASKFIRST_SENDER_ORDER';

/** What the sender is told. */
export interface Job {
  readonly directory: string;
  /** The default state folder, if `directory` is another. */
  readonly defaultDirectory?: string;
  readonly destination: CheckedDestination;
  readonly queueKey: string;
  readonly markerFiles: readonly string[];
  /** Where a sender that is text may be put for the moment that it takes to open it. */
  readonly temporaryFolder: string;
  /** It ends once the queue is empty, and waits for no more events. */
  readonly once: boolean;
}

/** The sender's code: a file of the installed package, or text that a bundle carries. */
export type SenderCode = { readonly file: string } | { readonly text: string };

/** The state of a sender in a worker thread. The host sets `asked` and `ended`, and the thread the others. */
export const THREAD = { starting: 0, sending: 1, idle: 2, asked: 3, ended: 4 } as const;

/** What such a thread is given besides its job. */
export interface ThreadData {
  readonly state: Int32Array;
  /** The host sets this to 1 when it exits, to have the thread give up its request. */
  readonly mustStop: Int32Array;
  /** The host's, which a thread does not inherit. */
  readonly nameServers: string[];
}

/** Why a sender that started now could send nothing, if that is so. */
export function reasonNotToStart(files: Files): string | undefined {
  const { pause } = readLedger(files);
  const isLong = remainingMs(pause, asCount(pause?.since), false) >= SENDER_WORK_MS - 2000;
  if (isLong && remainingMs(pause, Date.now(), false) > 0) return 'it waits after a failed request';
  if (!hasEventsDue(files)) return 'all that is queued has been postponed';
  return files.obstacle() && 'the history could not list what it sends';
}
