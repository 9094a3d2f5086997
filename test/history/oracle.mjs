// The promises, checked against what the user saw and what the tool was told. It shares no code with `src/consent`.
import { allows, NO_LINKS, wishOf } from './screens.mjs';

const DAY_MS = 86_400_000;

function promise(holds, broken) {
  if (!holds) throw new Error(broken);
}

const hasCounts = ({ event }) => event === 'usage_summary' || event === 'release_first_run';

/** The events in a summary, a first run or a single event: each with its name, the fields that show, and the marks in it. */
function partsOf({ event, properties }) {
  if (!hasCounts({ event }))
    return [{ name: event, shown: Object.keys(properties), marks: [properties.mark], rules: properties.rules?.length }];
  return Object.entries(properties.counts).map(([key, { fields }]) => {
    const [name, target] = key.split(':');
    const shown = [...Object.keys(fields), ...(target ? ['target'] : [])];
    return { name, shown, byTarget: Boolean(target), marks: Object.keys(fields.mark ?? {}) };
  });
}

/** The oracle for one state `folder` of `world`. */
export function createOracle(world, folder) {
  /** The captures that were reported `queued`, and have been neither withdrawn nor seen on the wire. */
  const owed = new Set();
  /** For each mark: the uuid that it arrived under, or `null` while it may still arrive. */
  const allowed = new Map();
  /** For each mark that has gone into a summary, the uuid of that. From then on they are lost together, as one. */
  const summaryOf = new Map();
  const seen = new Map();
  /** The IDs that the user was shown a last time, or that were lost with a damaged file. */
  const shownIds = new Set();
  let periods = [];
  let firstRuns = [];
  let milestoneCounted = false;

  function checkCovered(sent) {
    const { version, id } = world.origins.get(sent.uuid);
    const { properties } = sent;
    const wanted = { ...wishOf(version), ...NO_LINKS, id: sent.distinct_id === id };
    if (hasCounts(sent)) {
      Object.assign(wanted, {
        daily: properties.period === 'day',
        epsilon: properties.epsilon ?? Infinity,
        arch: 'arch' in properties,
        patch: properties.app_version.split('.').length > 2,
        runtime: 'runtime' in properties,
        otherReleases: 'another_release' in properties,
        firstRuns: sent.event === 'release_first_run',
      });
    }
    for (const { name, shown, byTarget, rules = 0 } of partsOf(sent)) {
      const declared = wanted.events[name];
      const fields = Object.fromEntries(Object.entries(declared.fields).filter(([field]) => shown.includes(field)));
      // A list is covered at the length that it has, which a summary does not show.
      if ('rules' in fields) fields.rules = rules;
      const part = { purpose: declared.purpose, fields, byTarget };
      const isCovered = oracle.screens.some((screen) => allows(screen, wanted, name, part));
      promise(isCovered, 'something was sent that no one screen covers');
    }
  }

  function checkSummary({ timestamp, properties }) {
    const start = Date.parse(timestamp);
    const end = start + (properties.period === 'day' ? 1 : 7) * DAY_MS;
    const month = timestamp.slice(0, 7);
    const { app_version, another_release: isOther } = properties;
    const sameTime = periods.filter((other) => other.start < end && other.end > start);
    promise(isOther || sameTime.every((other) => other.isOther), 'an install had two summaries for a period');
    promise(!sameTime.some((other) => other.app_version === app_version), 'a release had two summaries for a period');
    promise(!isOther || !properties.counts.first_run, "a new install was not in the install's summary");
    const isSecondFirst = properties.first_in_month && periods.some((other) => other.month === month && other.first);
    promise(!isSecondFirst, 'a month was counted twice');
    periods.push({ start, end, month, first: properties.first_in_month, app_version, isOther });
    const milestones = (properties.counts.heartbeat?.fields.milestones?.first ?? 0) * (properties.details ?? 1);
    promise(milestones + milestoneCounted <= 1, 'a milestone was counted twice');
    milestoneCounted ||= milestones > 0;
  }

  function checkFirstRun({ uuid, timestamp, properties: { app_version } }) {
    const minor = app_version.slice(0, 3);
    promise(!world.origins.get(uuid).inContainer, 'a first run left a container that ends with the tool');
    promise(Date.parse(timestamp) % DAY_MS === 0, 'a first run told more than its day');
    promise(!firstRuns.some((other) => other.minor === minor), 'a release had two first runs');
    promise(firstRuns.at(-1)?.timestamp !== timestamp, 'a day had two first runs');
    firstRuns.push({ minor, timestamp });
  }

  function checkEvent(sent) {
    checkCovered(sent);
    const { id, formerIds } = world.origins.get(sent.uuid);
    promise(!formerIds.includes(sent.distinct_id), 'a former ID went with something but a deletion request');
    if (sent.distinct_id === id && !shownIds.has(id)) oracle.erasable.set(id, Date.parse(sent.timestamp));
    const json = JSON.stringify(sent);
    promise(!json.includes('unlisted'), 'a value that is not listed was sent');
    promise((seen.get(sent.uuid) ?? json) === json, 'an event changed between two attempts');
    if (sent.event === 'usage_summary' && !seen.has(sent.uuid)) checkSummary(sent);
    if (sent.event === 'release_first_run' && !seen.has(sent.uuid)) checkFirstRun(sent);
    seen.set(sent.uuid, json);
    for (const mark of partsOf(sent).flatMap(({ marks }) => marks.filter(Boolean))) {
      promise(allowed.has(mark), 'something from before a no, or from local, was sent');
      const { app_version, epsilon } = sent.properties;
      promise(epsilon || world.releases.get(mark).startsWith(app_version), 'a capture arrived under another release');
      // A first run is in its period's summary too.
      if (sent.event === 'release_first_run') continue;
      promise((allowed.get(mark) ?? sent.uuid) === sent.uuid, 'a capture arrived under two uuids');
      allowed.set(mark, sent.uuid);
      owed.delete(mark);
    }
  }

  const oracle = {
    /** Each screen that the user has said yes to since their last no or partial yes. */
    screens: [],

    /** Each lasting ID that the server has events of, with the time of the latest. The user must be able to erase those. */
    erasable: new Map(),

    forgetIds() {
      for (const id of [...oracle.erasable.keys(), ...(folder.waiting().match(/\d{8}-0000[\w-]+/g) ?? [])])
        shownIds.add(id);
      oracle.erasable.clear();
    },

    /** The server forgets an ID's events after `keptMs`, and after a clock was set back that time runs from now. */
    followClock(keptMs) {
      for (const [id, at] of oracle.erasable) {
        if (world.now - at < keptMs) oracle.erasable.set(id, Math.min(at, world.now));
        else oracle.erasable.delete(id);
      }
    },

    queued(mark) {
      owed.add(mark);
      allowed.set(mark, null);
    },

    /** A run was made or killed under a yes. It may arrive once, and need not. */
    noted(mark) {
      allowed.set(mark, null);
    },

    /** All that is stored was deleted at the user's command. */
    deleted() {
      owed.clear();
      allowed.clear();
      oracle.forgetPeriods();
      oracle.forgetMilestones();
    },

    /** These three follow the loss of the file that remembers. */
    forgetPeriods() {
      periods = [];
      firstRuns = [];
      for (const uuid of folder.waiting().match(/(?<="uuid":")[^"]+/g) ?? []) seen.set(uuid, seen.get(uuid));
    },
    forgetMilestones() {
      milestoneCounted = false;
    },
    forgetLosses() {
      for (const mark of oracle.missing()) owed.delete(mark);
    },

    /** What was reported `queued`, has not arrived, and is not on the disk. */
    missing() {
      const waiting = owed.size > 0 ? folder.waiting() : '';
      for (const [text, uuid] of waiting.matchAll(/"usage_summary","uuid":"(.+?)".*/g)) {
        for (const mark of text.match(/mark_\w+/g) ?? []) summaryOf.set(mark, uuid);
      }
      return [...owed].filter((mark) => !waiting.includes(mark));
    },

    checkWire() {
      for (const request of folder.requests.splice(0)) {
        promise(!request.some(hasCounts) || request.length === 1, 'a summary or a first run was not alone');
        for (const sent of request) if (sent.event !== 'deletion_request') checkEvent(sent);
      }
    },

    /** With `atEnd`, all has had its chance to leave, so being on the disk is no excuse. */
    checkLosses(readStatus, atEnd) {
      const missing = atEnd ? [...owed] : oracle.missing();
      if (missing.length === 0) return;
      const { lost, problems } = readStatus();
      const count = new Set(missing.map((mark) => summaryOf.get(mark) ?? mark)).size;
      // A damaged file of counts may have held any number.
      if (problems.some(({ path }) => path.includes('counts'))) for (const mark of missing) owed.delete(mark);
      else promise(lost >= count, 'something that was queued has vanished uncounted');
    },
  };
  return oracle;
}
