// Carries out the user's consent choices. `consent/machine.ts` computes each change, and `decide.ts` writes it to disk.

import {
  accept,
  amend,
  copyRefusal,
  countRun,
  type Decision,
  decline,
  isMissingInDefault,
  isOutdated,
  keepLocal,
  refusalMarkOf,
  skip,
  type Transition,
  update,
} from '../consent/machine.js';
import type { ConsentRecord, DecidedBy, Stored } from '../consent/record.js';
import { switchOf } from '../consent/switches.js';
import type { Terms } from '../consent/terms.js';
import { upgrade } from '../consent/upgrade.js';
import { attempt, codedError, codeOf, once, swallow } from '../platform/attempt.js';
import { debug } from '../platform/debug.js';
import { toMinute } from '../platform/time.js';
import { readStored } from '../store/decision.js';
import { makeDataFolder, type Store, UNANSWERED_FILE } from '../store/folder.js';
import { awaitRequests } from '../store/requests.js';
import { changeRecord, purge } from './decide.js';
import { isUnderAgent } from './occasion.js';
import type { Parts } from './parts.js';
import { collectedIn } from './waiting.js';

/** The lock timeout for automatic updates of the consent record. It matches the timeout for capturing an event. */
const AUTO_UPDATE_WAIT_MS = 2000;

/** Error codes of transient disk failures, after which a later write to the same folder could succeed. */
const TRANSIENT_ERRORS = ['ENOSPC', 'EDQUOT', 'EBUSY', 'EIO'];

/**
 * The operations that change the consent record. Each fails with an error that has a `code`, and also a `folder` if the
 * default state folder caused the failure.
 */
export interface Choices {
  /** Stores consent to everything declared, except the events and fields named in `leftOut`. */
  enable(by: DecidedBy, leftOut?: readonly string[]): Promise<void>;
  /**
   * Stores the user's answer to a prompt about changes in what the tool collects: what they accepted, `no` or
   * `unanswered`.
   */
  answer(answer: Terms | 'no' | 'unanswered'): Promise<void>;
  disable(by: DecidedBy): Promise<void>;
  keepLocal(): Promise<void>;
  /**
   * Stores a no for a skipped prompt, unless another process has changed the record `seen`. Resolves to true if stored.
   */
  skip(seen: ConsentRecord, lapses: boolean): Promise<boolean>;
  /** Counts this run towards `askAfterRuns`, which delays the first prompt. */
  countRun(): void;
  /** Updates the feedback timestamps in the consent record. Returns false if `change` returned `undefined`. */
  annotate(change: (record: ConsentRecord) => Pick<ConsentRecord, 'feedback'> | undefined): boolean;
  /** Deletes all telemetry data, in the default state folder too, and keeps the consent decision. */
  purge(): Promise<void>;
  /**
   * Writes the automatic changes to the consent records: format upgrades, and refusals copied between state folders.
   */
  updateRecord(): void;
}

/** Callbacks for when the user changes their consent. */
export interface ChoiceListeners {
  /** Called after a consent change or a purge, so that telemetry data held in memory can be discarded. */
  onChoice(): void;
  /** Called after the user consents. `isFirst` is true if `first_run` has never been queued on this install. */
  onYes(isFirst: boolean): void;
}

type Decide = (before: Stored, decision: Decision) => Transition | undefined;

/** Creates the operations that change the user's consent, such as `enable`, `disable` and `purge`. */
export function createChoices(parts: Parts, { onChoice, onYes }: ChoiceListeners): Choices {
  const { effects, declared, request, store, gate } = parts;
  const { defaultFolder } = store;
  const folders = defaultFolder ? [defaultFolder, store] : [store];
  const read = (folder: Store): Stored => upgrade(readStored(folder), declared);

  const decisionBy = (by: DecidedBy): Decision => ({
    by,
    at: toMinute(effects.now()),
    underAgent: isUnderAgent(effects),
    onTerminal: effects.environment().env_markers.has_tty,
    mark: once(effects.uuid),
    newToken: effects.uuid,
  });

  function apply(folder: Store, decision: Decision, decide: Decide, waitMs?: number): Transition | undefined {
    const made = changeRecord(
      folder,
      effects,
      () => read(folder),
      (before) => decide(before, decision),
      waitMs,
    );
    if (made)
      debug(`stored the record${folder === store ? '' : ' in the default folder'}, and the data is ${made.data}`);
    return made;
  }

  async function change(by: DecidedBy, decide: Decide): Promise<boolean> {
    const made = apply(store, decisionBy(by), decide);
    if (made && made.data !== 'kept') await awaitRequests(store);
    return made !== undefined;
  }

  /**
   * Stores a refusal. In a non-default state folder it first stores an opt-out in the default folder, which invalidates
   * consent in every folder. A failure of that write is ignored only if it is permanent and the default folder holds no
   * consent.
   */
  async function refuse(by: DecidedBy, decide: Decide): Promise<void> {
    if (!defaultFolder) return void (await change(by, decide));
    const decision = decisionBy(by);
    const before = read(store);
    // `decide` throws here, before anything is stored, if a coding agent is not allowed to give this partial consent.
    const isPartialYes = decide(before, decision)?.record.enabled;
    let { mark } = decision;
    let failed: Error | undefined;
    try {
      apply(defaultFolder, decision, decline);
    } catch (error) {
      const unchanged = read(defaultFolder).record;
      mark = () => refusalMarkOf(unchanged);
      const isHarmless = !unchanged.enabled && !TRANSIENT_ERRORS.includes(codeOf(error));
      failed = isHarmless ? swallow(error) : Object.assign(codedError(codeOf(error)), { folder: defaultFolder.path });
    }
    if (failed && isPartialYes) throw failed;
    try {
      // Decide against the default folder's previous record, since the opt-out just written there would override this
      // one.
      apply(store, { ...decision, mark }, (own, marked) =>
        decide({ ...own, defaultRecord: before.defaultRecord }, marked),
      );
    } finally {
      for (const folder of folders) await awaitRequests(folder);
    }
    if (failed) throw failed;
  }

  /**
   * Turns telemetry off in this process at once, and then stores the refusal. If storing fails, telemetry stays off.
   */
  async function stopSending(by: DecidedBy, decide: Decide): Promise<void> {
    gate.forceOff(true);
    onChoice();
    await refuse(by, decide);
    gate.forceOff(false);
  }

  const updateIn = (folder: Store): void =>
    void apply(
      folder,
      decisionBy('command'),
      (before, decision) => update(before, request, decision),
      AUTO_UPDATE_WAIT_MS,
    );

  return {
    async enable(by, leftOut = []) {
      const { destination } = request;
      if (destination === undefined) throw codedError('NO_DESTINATION');
      const isCollecting = !effects.dryRun && !switchOf(gate.look().switches);
      let isFirst = false;
      await (leftOut.length > 0 ? refuse : change)(by, (before, decision) => {
        const collected = before.record.fault && collectedIn(store, destination, effects.now());
        const yes = accept(before, request, decision, leftOut, collected);
        isFirst = !before.record.greeted;
        return isCollecting ? { ...yes, record: { ...yes.record, greeted: true } } : yes;
      });
      gate.forceOff(false);
      onChoice();
      onYes(isFirst);
    },
    async answer(answer) {
      await change('prompt', (before, decision) => amend(before, request, decision, answer));
    },
    async disable(by) {
      await stopSending(by, decline);
      // Storing the opt-out already tried to delete the data, but ignored errors. Purge again so that a failure is
      // reported.
      purge(store);
    },
    keepLocal: () => stopSending('command', keepLocal),
    async skip(seen, lapses) {
      const isAsSeen = ({ record }: Stored): boolean => JSON.stringify(record) === JSON.stringify(seen);
      if (await change('skip', (before, decision) => (isAsSeen(before) ? skip(before, decision, lapses) : undefined)))
        return true;
      if (!isAsSeen(read(store))) return false;
      makeDataFolder(store);
      store.touch(UNANSWERED_FILE);
      return true;
    },
    countRun: () => void apply(store, decisionBy('skip'), countRun),
    annotate(changeNotes) {
      const made = apply(store, decisionBy('command'), ({ record }) => {
        const notes = changeNotes(record);
        return notes && { record: { ...record, ...notes }, data: 'untouched' };
      });
      return made !== undefined;
    },
    async purge() {
      for (const folder of folders) {
        // Upgrade older consent first: it is valid only while `identity.json` exists, which the purge deletes.
        if (isOutdated(read(folder), request)) attempt(() => updateIn(folder));
        if (purge(folder)) await awaitRequests(folder);
      }
      onChoice();
    },
    updateRecord() {
      const stored = read(store);
      if (defaultFolder && isMissingInDefault(stored)) {
        const copy: Decide = (before, decision) => copyRefusal(before, decision, stored.record);
        attempt(() => apply(defaultFolder, decisionBy('command'), copy, AUTO_UPDATE_WAIT_MS));
      }
      if (isOutdated(read(store), request)) updateIn(store);
    },
  };
}
