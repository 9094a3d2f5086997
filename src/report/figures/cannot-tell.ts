// Lists the common questions that the report cannot answer, given what the tool does not collect and the data lacks.
import { summaryContextOf } from '../../declaration/options.js';
import { DETAIL_SHARE } from '../../declaration/summary/details.js';
import { own } from '../../platform/json.js';
import type { Schema } from '../schema.js';
import type { Current } from './current.js';
import type { EventCounts } from './events.js';
import type { ReleaseReport } from './releases.js';
import { maxHiddenInstalls, UNUSED_BELOW, type Unseen } from './unused.js';
import { headlinesOf } from './verdicts.js';

/**
 * A question that the report cannot answer, and why. `remedy` says what to change, and is omitted if the maintainer has
 * already done so.
 */
export interface Unanswered {
  readonly question: string;
  readonly because: string;
  readonly remedy?: string;
}

/** Facts about the input that decide which questions the report can answer. Most describe the last four weeks. */
export interface Circumstances {
  readonly hasEvents: boolean;
  readonly hasSummaries: boolean;
  readonly hasDailySummaries: boolean;
  readonly hasNoise: boolean;
  /** True if some summaries send only a random sample of their flags and other values, for privacy. */
  readonly hasDrawnDetails: boolean;
  readonly hasRuns: boolean;
  readonly failuresLackFlags: boolean;
  readonly declaredHasAppeared: boolean;
  /** The names of the events that have a sampling rate below 1. */
  readonly sampled: readonly string[];
}

/** The parts of the report that are needed to find the questions it cannot answer. */
interface Figures extends ReleaseReport {
  readonly current?: Current;
  readonly events: Record<string, EventCounts>;
  readonly input: { readonly idsRepeat: boolean; readonly firstRuns: number };
  readonly minInstalls: number;
  readonly forPage: ReleaseReport['forPage'] & { readonly unseen: readonly Unseen[] };
}

interface Known extends Circumstances {
  readonly report: Figures;
  readonly declared: Schema | undefined;
  /** Returns the share of currently active installs with each value of a field. */
  sharesOf(key: string): Readonly<Record<string, number>> | undefined;
}

type Question = (known: Known) => Unanswered | false | undefined;

const NOT_AGREED = 'It is declared, but too few users have it and have agreed to it yet.';
const REMOVE_ALL = 'Can everything that nobody was seen to use be removed?';
const listed = (names: readonly string[]): string =>
  `${names.slice(0, 3).join(', ')}${names.length > 3 ? ' and others' : ''}`;

/**
 * Builds a question that the report could answer if the tool set a telemetry option. The remedy is given only if the
 * tool's options (`declared`) are known and lack that one.
 */
function needing(
  question: string,
  because: string,
  remedy: string,
  isSet: unknown,
  declared: Schema | undefined,
): Unanswered {
  if (!declared) return { question, because };
  return isSet ? { question, because: `${because} ${NOT_AGREED}` } : { question, because, remedy };
}

const verdict: Question = ({ report: { releases, forPage }, declared, hasNoise, hasRuns }) => {
  const [main, ...others] = headlinesOf(releases, declared?.version);
  const version = [main, ...others].find((each) => each && releases[each]?.verdict === 'unknown');
  if (main !== undefined && version === undefined) return undefined;
  const question = `Is ${version ?? 'the new release'} fine?`;
  if (hasNoise && !hasRuns)
    return { question, because: 'Summaries with noise hold no runs.', remedy: 'Leave out `epsilon`.' };
  if (version === undefined) return { question, because: 'No release has enough installs to be shown.' };
  if (!hasRuns) return { question, because: 'No runs were reported.' };
  if (!releases[version]?.previous) return { question, because: 'There is no earlier release to compare it with.' };
  const suspects = forPage.suspects.get(version) ?? [];
  if (suspects.length > 0)
    return { question, because: `It looks worse in ${listed(suspects)}, but chance could still explain that.` };
  return {
    question,
    because: 'Too few installs have run it, or the releases before, to show a rise in failures of 10 points.',
  };
};

const installs: Question = ({ report: { current, input, minInstalls }, declared, hasEvents, hasDailySummaries }) => {
  const question = 'How many installs are there, and what share of them has a thing?';
  if (hasEvents && declared?.options.identity === 'none') {
    return {
      question,
      because: 'Each event has an ID of its own.',
      remedy: "Leave out `identity: 'none'`, or turn on `anonymous`.",
    };
  }
  if (!current && input.firstRuns > 0) {
    const because =
      'Few or no summaries have arrived so far. An install sends its summary if it runs again in a later period.';
    return { question, because };
  }
  if (!current) return { question, because: `No week has ${minInstalls} installs with a date.` };
  if (hasEvents && !input.idsRepeat)
    return { question, because: 'Hardly any ID came twice. If they are throwaway IDs, the shares are of events.' };
  const because = 'Daily summaries are not tied together, so the shares are of the installs of a day.';
  return hasDailySummaries && { question, because, remedy: 'Send weekly summaries.' };
};

const removal: Question = ({ report, declared, declaredHasAppeared, hasNoise, hasDrawnDetails }) => {
  const { current, forPage, minInstalls } = report;
  const question = 'What can be removed?';
  if (!declared)
    return {
      question,
      because: 'The report does not know what your tool declares.',
      remedy: 'Give it `--declaration`.',
    };
  if (!current) return { question, because: "Today's installs cannot be counted." };
  if (!declaredHasAppeared) {
    const because = `The declaration is that of ${declared.version}, which has not reported yet.`;
    return { question, because, remedy: 'Give the declaration of a release that your users have.' };
  }
  if (forPage.unseen.every(({ atMost }) => atMost < UNUSED_BELOW)) return undefined;
  if (hasNoise) return { question, because: 'Noise hides whether a thing is used.', remedy: 'Leave out `epsilon`.' };
  if (hasDrawnDetails && maxHiddenInstalls(minInstalls, DETAIL_SHARE) / current.installs >= UNUSED_BELOW) {
    return {
      question: forPage.unseen.some(({ atMost }) => atMost < UNUSED_BELOW) ? REMOVE_ALL : question,
      because: `A summary tells a quarter of its flags and values, so ${current.installs} installs a week may not show one that 5% use.`,
      ...(declared.options.anonymous && { remedy: 'Send single events.' }),
    };
  }
  if ((minInstalls - 1) / current.installs < UNUSED_BELOW) {
    return {
      question: REMOVE_ALL,
      because: 'Some installs withhold a field, or send only a sample or part of a list.',
    };
  }
  const because = `Up to ${minInstalls - 1} installs may use a thing that is hidden, and that is 5% or more of the ${current.installs} in a week.`;
  return { question, because, remedy: 'For your own eyes, add `--min-installs 1`.' };
};

const time: Question = ({ hasSummaries, hasEvents, declared }) => {
  const unanswered = { question: 'Is it slower?', because: 'Summaries have times only in buckets.' };
  if (!hasSummaries || hasEvents) return undefined;
  return declared && !declared.options.anonymous ? unanswered : { ...unanswered, remedy: 'Send single events.' };
};

const patch: Question = ({ report: { releases }, hasSummaries, declared }) =>
  hasSummaries &&
  headlinesOf(releases, declared?.version).some(
    (version) => /^\d+\.\d+$/.test(version) && version !== declared?.version,
  ) &&
  needing(
    'Is a patch release worse?',
    'The summaries name only the minor version.',
    "Add `'patch'` to `anonymous.context`.",
    !declared?.options.anonymous || summaryContextOf(declared.options.anonymous).includes('patch'),
    declared,
  );

const runtime: Question = ({ sharesOf, hasSummaries, hasEvents, hasDrawnDetails, declared }) =>
  hasSummaries &&
  !hasEvents &&
  !sharesOf('runtime_major') &&
  needing(
    'Which versions of Node do installs have?',
    hasDrawnDetails ? 'Too few summaries tell the runtime.' : 'The summaries do not tell the runtime.',
    "Add `'runtime'` to `anonymous.context`.",
    declared?.options.anonymous?.context?.includes('runtime') ?? !declared?.options.anonymous,
    declared,
  );

const commands: Question = ({ declared, sharesOf }) => {
  if (declared && !declared.options.commands) {
    return {
      question: 'Which commands are used, and do they fail?',
      because: 'Runs are not recorded.',
      remedy: 'Declare `commands`.',
    };
  }
  const question = 'Which commands are counted as `other`?';
  const hasOthers = (sharesOf('command_executed.command')?.other ?? 0) >= UNUSED_BELOW;
  return (
    hasOthers && {
      question,
      because: 'Only declared names are sent.',
      remedy: 'Declare any that `commands` lacks, and the name of your tool if it runs without one.',
    }
  );
};

const flags: Question = ({ declared }) => {
  const { commands: names, flags: all = [], flagValues } = declared?.options ?? {};
  if (!names) return undefined;
  if (all.length === 0)
    return { question: 'Which flags are used?', because: 'None is declared.', remedy: 'Declare `flags`.' };
  return (
    !flagValues && {
      question: 'Which values do flags get?',
      because: 'Only their names are sent.',
      remedy: 'List the values in `flagValues`.',
    }
  );
};

const settings: Question = ({ declared }) => {
  const hasOwnFields = [...(declared?.catalog.values() ?? [])].some(({ fields }) =>
    Object.values(fields).some(({ isOwn }) => isOwn),
  );
  const question = 'What is set in config files, and how large are the projects?';
  return (
    declared &&
    !hasOwnFields && {
      question,
      because: 'Only the command line is recorded.',
      remedy: 'Declare an event with those fields.',
    }
  );
};

const failingFlags: Question = ({ failuresLackFlags, declared }) =>
  failuresLackFlags &&
  declared?.options.flags?.length !== 0 &&
  (!declared || declared.options.flags !== undefined) &&
  needing(
    'With which flags does it fail?',
    'Failures do not tell their flags.',
    'Leave out `failures: { flags: false }`.',
    own(declared?.catalog.get('command_failed')?.fields, 'flags'),
    declared,
  );

const place: Question = ({ report: { events }, sharesOf, declared, hasNoise }) => {
  if (!sharesOf('command_failed.outcome')?.failed && !sharesOf('command_failed.error_code')) return undefined;
  if (events.command_failed?.crashes) return undefined;
  const question = 'Where in the code does it fail?';
  if (declared?.options.failures?.stack) {
    const because =
      'No failure came with a place, or too few installs had the same one. An error that the tool catches has a place only if it is passed to `describeRun`.';
    return { question, because };
  }
  return {
    question,
    because: 'Failures do not tell their place.',
    ...(declared && !hasNoise && { remedy: 'Set `failures.stack`.' }),
  };
};

const findings: Question = ({ report: { events }, declared }) => {
  const { fields, crashes } = events.command_failed ?? {};
  const unexplained = (fields?.error_code?.other?.estimate ?? 0) - (fields?.outcome?.cancelled?.estimate ?? 0);
  if (crashes || !(unexplained >= (fields?.outcome?.failed?.estimate ?? Infinity) / 2)) return undefined;
  return {
    question: 'Are the failures crashes, or findings and wrong use?',
    because: 'Most have only an exit code, or an error that is not declared.',
    ...(declared && { remedy: "Pass the error to `describeRun`, or `outcome: 'succeeded'` if the tool did its job." }),
  };
};

const servers: Question = ({ report: { forPage, releases }, declared }) => {
  const [main = ''] = headlinesOf(releases, declared?.version);
  const names = forPage.servers.get(main) ?? [];
  const undeclared = names.filter((name) => !declared?.options.longRunning?.includes(name));
  const remedy =
    declared && undeclared.length > 0
      ? { remedy: `Add ${listed(undeclared)} to \`longRunning\`, so that Ctrl-C counts as a normal end.` }
      : {};
  return (
    names.length > 0 && {
      question: `Does ${listed(names)} hang, die or get slower?`,
      because: 'It runs until it is stopped.',
      ...remedy,
    }
  );
};

const cancellations: Question = ({ report: { regressions } }) =>
  regressions.some(({ kind }) => kind === 'cancellations') && {
    question: 'Did the cancelled runs hang or crash?',
    because: 'A run that is killed looks like one that the user stopped.',
  };

const sampling: Question = ({ sampled, hasNoise }) => {
  if (hasNoise)
    return {
      question: 'What share of installs uses a command or flag?',
      because: 'Summaries with noise give only estimated numbers.',
    };
  const question = `What share of installs has ${listed(sampled.map((name) => `\`${name}\``))}?`;
  return (
    sampled.length > 0 && {
      question,
      because: 'Only a sample of those events is sent.',
      remedy: 'Set their `sample` to 1.',
    }
  );
};

const rareReleases: Question = ({ report: { minInstalls } }) =>
  minInstalls > 1 && {
    question: 'Is a release that few have, such as a release candidate, fine?',
    because: `A release is hidden until ${minInstalls} installs have run it in one week.`,
    remedy: 'For your own eyes, add `--min-installs 1`.',
  };

const departures: Question = ({ hasSummaries, hasEvents, report: { input } }) =>
  hasSummaries &&
  !hasEvents && {
    question: 'What happened to those who gave up, or ran it only once?',
    because: `An install sends its summary only if it runs again in a later period.${input.firstRuns > 0 ? ' Of the others, only the first run of each release is known.' : ''}`,
  };

const everyone: Question = ({ sharesOf }) => ({
  question: `How many people use it in all${sharesOf('env_kind')?.ci ? '' : ', and how much does it run in CI'}?`,
  because: 'Only installs whose users said yes report.',
});

const combinations: Question = ({ hasEvents }) => ({
  question: 'What is used together, and do new users come back?',
  because: 'This report counts each value by itself, and follows no install.',
  ...(hasEvents && { remedy: 'Query the events themselves.' }),
});

const QUESTIONS = [
  verdict,
  cancellations,
  installs,
  removal,
  time,
  patch,
  runtime,
  commands,
  failingFlags,
  findings,
  servers,
  place,
  flags,
  settings,
  sampling,
  departures,
  rareReleases,
  everyone,
  combinations,
];

/** Returns the questions that the report cannot answer, most important first. Backticks in the texts mark code. */
export function cannotTellOf(
  report: Figures,
  declared: Schema | undefined,
  circumstances: Circumstances,
): Unanswered[] {
  const known = { ...circumstances, report, declared, sharesOf: (key: string) => own(report.current?.shares, key) };
  return QUESTIONS.flatMap((question) => question(known) || []);
}
