// The constants and types that the tool's process shares with its sender, the process or thread that sends the queue.
import type { CheckedDestination } from '../destinations/destination.js';
import type { Files } from '../platform/files.js';
import { asCount } from '../platform/json.js';
import type { Lock } from '../platform/lock.js';
import { DATA } from '../store/folder.js';
import { readLedger } from '../store/ledger.js';
import { remainingMs } from './backoff.js';
import { hasEventsDue } from './due.js';

/** The file name of the background sender script, which is also what users see in a process list. */
export const SENDER_FILE: string = 'askfirst-sender.cjs';

/** The lock that allows only one background sender at a time. It expires after 45 s, longer than any sender lives. */
export const SENDER_LOCK: Lock = { folder: DATA, name: 'sender', maxSeconds: 45 };

/** How long after its start the background sender may still begin another pass over the queue. */
export const SENDER_WORK_MS: number = 32_000;

/**
 * The total time that the tool waits for the network at exit. The documented limit is 1 s, which leaves 100 ms for
 * cleanup.
 */
export const BUDGET_MS: number = 900;

/**
 * How long the exiting tool waits for its sender thread to abort a request, after the wait for the network has timed
 * out.
 */
export const THREAD_STOP_MS: number = 70;

/**
 * The environment variable that passes the sender its configuration. Command-line arguments would show a collector's
 * headers to every user of `ps`.
 */
export const JOB_VARIABLE: string = 'ASKFIRST_SENDER_ORDER';

/** The configuration that the tool passes to its sender process or thread. */
export interface Job {
  readonly directory: string;
  /** The default state folder, if `directory` is a different one. An opt-out stored there also stops sending. */
  readonly defaultDirectory?: string;
  readonly destination: CheckedDestination;
  readonly queueKey: string;
  readonly markerFiles: readonly string[];
  /** The folder for the short-lived file through which a bundled tool passes the sender its source code. */
  readonly temporaryFolder: string;
  /** If true, the sender exits as soon as the queue is empty, and does not wait for more events. */
  readonly once: boolean;
}

/** The sender program: the path of a file in the installed package, or its source text in a bundled tool. */
export type SenderCode = { readonly file: string } | { readonly text: string };

/**
 * The states of the sender thread, kept in shared memory. The tool's thread sets `asked` (send again) and `ended`, and
 * the sender thread sets the others.
 */
export const THREAD = { starting: 0, sending: 1, idle: 2, asked: 3, ended: 4 } as const;

/** The `workerData` of the sender thread. */
export interface ThreadData {
  readonly state: Int32Array;
  /** A shared flag that the exiting tool sets to 1, to make the sender thread abort its request. */
  readonly mustStop: Int32Array;
  /** The DNS servers that the tool uses, which a worker thread does not inherit. */
  readonly nameServers: string[];
}

/**
 * Returns why starting a background sender now would be pointless, for the debug log, or `undefined` if it could send.
 */
export function reasonNotToStart(files: Files): string | undefined {
  const { pause } = readLedger(files);
  const isLong = remainingMs(pause, asCount(pause?.since), false) >= SENDER_WORK_MS - 2000;
  if (isLong && remainingMs(pause, Date.now(), false) > 0) return 'it waits after a failed request';
  if (!hasEventsDue(files)) return 'all that is queued has been postponed';
  return files.obstacle() && 'the history could not list what it sends';
}
