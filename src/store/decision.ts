// Reads the user's consent from disk: the record, the marker file that proves it was given on this machine, and the
// record in the default state folder.
import { type ConsentRecord, RECORD_FILE, readRecord, type Stored } from '../consent/record.js';
import { attempt } from '../platform/attempt.js';
import { IDENTITY_FILE, type Store, tokenFile } from './folder.js';

/**
 * Returns the marker file that proves that consent was given on this machine and not copied from another. For older
 * records that is `identity.json`.
 */
const proofOf = ({ token }: ConsentRecord): string => (token ? tokenFile(token) : IDENTITY_FILE);

/**
 * Reads the consent record. An unreadable record may be an opt-out, so it gets an opt-out ID (`mark`) that changes
 * whenever the file does.
 */
function readWithMark(folder: Store): ConsentRecord {
  const record = readRecord(folder);
  return record.fault ? { ...record, mark: attempt(() => folder.stat(RECORD_FILE)?.stamp) ?? record.fault } : record;
}

/**
 * Reads the consent records, and checks for the marker file that proves consent was given on this machine. It does not
 * upgrade older formats, and never throws or writes.
 */
export function readStored(store: Store, mayRetry = true): Stored {
  const record = readWithMark(store);
  const hasToken = record.enabled && attempt(() => store.stat(proofOf(record))) !== undefined;
  // The marker file that the consent record names is missing. Retry once, since another process may have replaced both
  // between the two reads.
  if (record.enabled && !hasToken && mayRetry) return readStored(store, false);
  if (!store.defaultFolder) return { record, hasToken };
  const defaultRecord = readWithMark(store.defaultFolder);
  if (!hasToken || !record.token) return { record, hasToken, defaultRecord };
  // Read the ID of the last opt-out (`mark`) from this machine's own marker file, since the consent record may be
  // synced from a machine with another ID.
  const mark = attempt(() => store.read(proofOf(record))) || undefined;
  return { record: { ...record, mark }, hasToken, defaultRecord };
}

/**
 * Returns a cached reader that calls `read` again only when a consent file has changed. A cache hit costs one `stat`
 * per file.
 */
export function watchStored(store: Store, read: () => Stored): (fresh?: boolean) => Stored {
  let known: { stamps: string | undefined; stored: Stored } | undefined;
  const stampsNow = (): string => `${store.stat(RECORD_FILE)?.stamp} ${store.defaultFolder?.stat(RECORD_FILE)?.stamp}`;
  return (fresh) => {
    const stamps = attempt(stampsNow);
    if (fresh || !stamps || known?.stamps !== stamps) known = { stamps, stored: read() };
    return known.stored;
  };
}
