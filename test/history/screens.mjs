// What the user has said yes to, worked out from the text on their screen. It shares no code with `src/consent`.

export const tellsWhere = ({ failures, summaries }) => failures.includes('stack') && !summaries?.epsilon;

function runEventsOf(version) {
  const values = version.hasFlagValues && { flag_values: 0 };
  const failed = {
    ...(version.failures.includes('flags') && { flags: 0, ...values }),
    ...(tellsWhere(version) && { where: 0 }),
  };
  return {
    command_executed: { fields: { ...values }, byTarget: true },
    command_failed: { fields: failed, byTarget: true },
  };
}

/** The ready-made events have no limits that could change, so their names are all that matters. */
function eventsOf(version) {
  const own = ({ purpose, maxSize, maxRules = Infinity, hasTarget, byTarget }) => ({
    purpose,
    fields: { mark: 0, size: maxSize, rules: maxRules, ...(hasTarget && { target: 0 }) },
    byTarget: hasTarget && byTarget,
  });
  return {
    built: own(version.built),
    ...(version.scanned && { scanned: own(version.scanned) }),
    ...(version.hasMilestone && { heartbeat: { fields: {} } }),
    ...(version.hasRuns && runEventsOf(version)),
    first_run: { fields: {} },
  };
}

/** All that a version would like to be agreed. */
export function wishOf(version) {
  const { collector, retentionDays = Infinity, summaries, hasId } = version;
  const isExact = Boolean(summaries) && !summaries.epsilon;
  const context = summaries ? (version.context ?? (isExact ? ['patch'] : [])) : [];
  return {
    collector,
    retentionDays,
    single: !summaries,
    daily: !summaries || summaries.every === 'day',
    epsilon: summaries?.epsilon ?? Infinity,
    id: hasId && !summaries,
    arch: context.includes('arch'),
    patch: context.includes('patch'),
    runtime: isExact || context.includes('runtime'),
    otherReleases: isExact,
    firstRuns: isExact,
    events: eventsOf(version),
  };
}

/** For each condition: whether a screen allows what is wanted, and the words by which a change of it is told. */
const CONDITIONS = [
  [(screen, wanted) => screen.collector === wanted.collector, /would go to/],
  [(screen, wanted) => screen.retentionDays >= wanted.retentionDays, /would be kept/],
  [(screen, wanted) => screen.single >= wanted.single && screen.daily >= wanted.daily, /would send/],
  [(screen, wanted) => screen.epsilon >= wanted.epsilon, /would send/],
];

/** What data can go without: for each, the words by which a notice of changes tells of it. */
const LINKS = {
  id: /random ID/,
  arch: /architecture/,
  patch: /whole version/,
  runtime: /runtime/,
  otherReleases: /its own summary/,
  firstRuns: /first run are sent at once/,
};

const linksWhere = (isKept) => Object.fromEntries(Object.keys(LINKS).map((link) => [link, isKept(link)]));

/** What goes with an event that has nothing but its fields. */
export const NO_LINKS = linksWhere(() => false);

/** True if `screen` tells of nothing that one of the `earlier` ones does not allow. */
export const addsNothing = (screen, earlier) =>
  earlier.some((before) => Object.entries(screen.events).every(([name, event]) => allows(before, screen, name, event)));

/** The row of an event in a notice. */
const rowOf = (text, name) => new RegExp(`^  ${name}  +(.*(\\n {4}.*)*)`, 'm').exec(text)?.[1].replace(/\s+/g, ' ');

/** True if `screen` allows one event with its fields, under the conditions of `wanted`. */
export function allows(screen, wanted, name, { purpose, fields, byTarget }) {
  const agreed = screen.events[name];
  return (
    CONDITIONS.every(([holds]) => holds(screen, wanted)) &&
    Object.keys(LINKS).every((link) => screen[link] >= wanted[link]) &&
    agreed !== undefined &&
    agreed.purpose === purpose &&
    (!byTarget || screen.single || agreed.byTarget) &&
    Object.entries(fields).every(([field, max]) => agreed.fields[field] >= max)
  );
}

/** How a full notice tells of each ready-made event. That of the first run is part of any yes. */
const TOLD_BY = {
  command_executed: /commands/,
  command_failed: /failures/,
  heartbeat: /daily use/,
  first_run: /usage/,
};

const FIELDS_TOLD_BY = { flags: /flag names/, flag_values: /listed choices/, where: /own code/ };

/** A full notice stands for each event that it tells of, less the fields that the user left out. */
export function fullScreen(version, text, isLeftOut = () => false) {
  const wish = wishOf(version);
  const sentences = text.replace(/\s+/g, ' ');
  const events = {};
  for (const [name, event] of Object.entries(wish.events)) {
    if (!(TOLD_BY[name]?.test(sentences) ?? text.includes(`${name}: ${event.purpose}`))) continue;
    const isTold = (field) => FIELDS_TOLD_BY[field]?.test(sentences) ?? true;
    const fields = Object.entries(event.fields).filter(([field]) => isTold(field) && !isLeftOut(name, field));
    events[name] = { ...event, fields: Object.fromEntries(fields) };
  }
  const isTold = {
    ...linksWhere((link) => LINKS[link].test(sentences)),
    firstRuns: /release's first run/.test(sentences),
    // These two are in the details.
    patch: !isLeftOut('usage_summary', 'patch'),
    otherReleases: !isLeftOut('usage_summary', 'another_release'),
  };
  return { ...wish, ...linksWhere((link) => wish[link] && isTold[link]), events };
}

/** A notice of changes stands for what it names, and for what an earlier screen had if it names how the two differ. */
export function changesScreens(version, text, earlier) {
  const wish = wishOf(version);
  const sentences = text.replace(/\s+/g, ' ');
  const bases = earlier.filter((screen) =>
    CONDITIONS.every(([holds, words]) => holds(screen, wish) || words.test(sentences)),
  );
  return bases.map((base) => ({
    ...wish,
    ...linksWhere((link) => wish[link] && (base[link] || LINKS[link].test(sentences))),
    events: changedEvents(wish.events, base, text),
  }));
}

function changedEvents(wished, base, text) {
  const events = {};
  for (const [name, event] of Object.entries(wished)) {
    const row = rowOf(text, name) ?? '';
    const before = base.events[name];
    const isKnown = before !== undefined && before.purpose === event.purpose;
    const isShown = row !== '' && row.includes(event.purpose ?? '');
    if (!isKnown && !isShown) continue;
    const fields = Object.entries(event.fields).flatMap(([field, max]) => {
      if (before?.fields[field] >= max || row.includes(field)) return [[field, max]];
      // A longer list that the notice does not name stays as long as it was.
      return field === 'rules' && before?.fields.rules ? [[field, before.fields.rules]] : [];
    });
    const byTarget = event.byTarget && (base.single || before?.byTarget || row.includes('Counted apart'));
    events[name] = { ...event, fields: Object.fromEntries(fields), byTarget };
  }
  return events;
}
