// The claims of the page's first screen. Most repeat a figure of the JSON, which has an oracle of its own.
import { NEWEST } from '../tool.mjs';
import { groupsOf, having, where } from './groups.mjs';
import { RATES, weightedRate } from './runs.mjs';

const VERSION = String.raw`\d+\.\d+(?:\.\d+)?`;
const FIGURE = String.raw`hidden|[<>]?\d[\d.]*%|\d[\d.]* (?:ms|s|min|h)`;
const UNITS = { '%': 0.01, ms: 1, s: 1000, min: 60_000, h: 3_600_000 };
const HEADINGS = {
  worse: `(?<!No sign that [\\d.]*)(${VERSION}) is worse than (${VERSION})`,
  fine: `No sign that (${VERSION}) is worse than (${VERSION})`,
  unknown: `(${VERSION}) (?:cannot be compared with|may be worse than) (${VERSION})`,
};
const COLUMNS = {
  Failed: 'failureRate',
  'With an error': 'errorRate',
  Cancelled: 'cancelRate',
  'Typical time': 'typicalMs',
};
const VERBS = {
  fails: 'failureRate',
  'fails with an error': 'errorRate',
  'is cancelled': 'cancelRate',
  takes: 'typicalMs',
};
const SYSTEMS = { darwin: 'macOS', linux: 'Linux', win32: 'Windows' };
/** How the page names the values of the shares that it leads with. */
const NAMES = {
  'command_executed.command': String,
  'command_executed.flags': (flag) => `--${flag}`,
  runtime_major: (major) => `Node ${major}`,
  os: (os) => SYSTEMS[os],
};

const matches = (text, pattern) => [...text.matchAll(new RegExp(pattern, 'g'))].map(([, ...groups]) => groups);

/** True if `text`, such as `4.2%` or `1.5 min`, gives `truth` to its last digit, or within `tolerance`. */
function says(text, truth, tolerance = 0) {
  if (text === 'hidden' || truth === undefined) return text === 'hidden' && truth === undefined;
  const [, bound, number, decimals = '', unit] = /^([<>]?)(\d+(?:\.(\d+))?) ?(.+)$/.exec(text);
  const shown = Number(number) * UNITS[unit];
  // Times have two significant digits.
  const rounding = unit === '%' ? 0.0051 / 10 ** decimals.length + 0.0001 : 0.051 * shown;
  if (bound) return bound === '<' ? truth < shown : truth > shown;
  return Math.abs(shown - truth) <= rounding + tolerance;
}

function* headings(page, { releases }, newest) {
  const about = new Set();
  for (const [verdict, pattern] of Object.entries(HEADINGS)) {
    for (const [version, previous] of matches(page, pattern)) {
      const truth = [releases[version]?.verdict, releases[version]?.previous];
      yield [`${version} is ${verdict} against ${previous}`, `${truth}` === `${[verdict, previous]}`, truth];
      about.add(version);
    }
  }
  const isHeaded = about.has(newest) || (releases[newest]?.verdict !== 'worse' && page.includes(`In ${newest}, `));
  if (newest) yield [`nothing of the declared release, ${newest}`, isHeaded, releases[newest].verdict];
}

function* shares(page, { current }) {
  if (!current) return;
  const [[installs] = []] = matches(page, String.raw`([\d,]+) active installs a week`);
  yield [`${installs} installs`, installs === Math.round(current.installs).toLocaleString('en'), current.installs];
  const [[card] = ['']] = matches(page, '(active installs a week The share.*?)What this data cannot tell');
  for (const [key, nameOf] of Object.entries(NAMES)) {
    const values = Object.entries(current.shares[key] ?? {}).filter(([value]) => value !== 'rare');
    const most = Math.max(...values.map(([, share]) => share));
    let hasCommonest = values.length === 0;
    for (const [value, share] of values) {
      const pattern = String.raw`${nameOf(value)}(${FIGURE}) 95% interval \((${FIGURE})–(${FIGURE})\)`;
      const truth = [share, current.intervals[key][value].low, current.intervals[key][value].high];
      for (const shown of matches(card, pattern)) {
        yield [`${value} has ${shown}`, shown.every((text, at) => says(text, truth[at])), truth];
        hasCommonest ||= share === most;
      }
    }
    yield [`nothing of the commonest ${key}`, hasCommonest, most];
  }
}

/** The card on the main release: its share, its findings and each row of its table. */
function* release(card, { releases, regressions, firstRuns }, version) {
  const { share, previous, commands } = releases[version];
  const figuresOf = (name, key) => [previous, version].map((each) => releases[each]?.commands[name]?.weighted?.[key]);
  for (const [shown] of matches(card, `(${FIGURE}) of the installs active`)) {
    yield [`${version} is on ${shown}`, says(shown, share), share];
  }
  for (const [shown] of matches(card, String.raw`([\d,]+) installs sent a first run`)) {
    yield [
      `${shown} first runs`,
      shown === firstRuns[version].installs.toLocaleString('en'),
      firstRuns[version].installs,
    ];
  }
  const [[header] = ['']] = matches(card, `CommandRuns((?:${Object.keys(COLUMNS).join('|')})+)`);
  const keys = Object.keys(COLUMNS).flatMap((title) => (header.includes(title) ? COLUMNS[title] : []));
  for (const [name, { runs }] of Object.entries(commands)) {
    const cells = keys.map(() => `(?:server|(?:(${FIGURE}) → )?(${FIGURE})( worse)?)`).join('');
    const [row] = matches(card, `${name}≈?${Math.round(runs.estimate).toLocaleString('en')}${cells}`);
    yield [`no row of ${name} with its runs`, row !== undefined, runs.estimate];
    for (const [at, key] of row ? keys.entries() : []) {
      const [[before, now, mark], truth] = [row.slice(3 * at), figuresOf(name, key)];
      const isRight = (!before || says(before, truth[0])) && (!now || says(now, truth[1]));
      yield [`${key} of ${name}: ${before} → ${now}`, isRight, truth];
      if (mark) yield [`${key} of ${name} is worse: ${before} → ${now}`, !(truth[1] <= truth[0]), truth];
    }
    const isWorse = regressions.some((each) => each.version === version && each.command === name);
    const isMarked = row?.includes(' worse');
    // The table has no first runs, so what only those show is named above it.
    const isNamed =
      isMarked || matches(card, `${name} [a-z ]+ (?:in (?:${FIGURE}) of first runs|more often)`).length > 0;
    if (row) yield [`${name} is${isWorse ? ' not' : ''} marked`, isWorse ? isNamed : !isMarked, isWorse];
    for (const [verb, key] of Object.entries(VERBS)) {
      for (const shown of matches(card, `${name} ${verb} (?:in )?(${FIGURE})(?: of runs)?, up from (${FIGURE})`)) {
        const truth = figuresOf(name, key).reverse();
        yield [`${name} ${verb} ${shown}`, shown.every((text, at) => says(text, truth[at])), truth];
      }
    }
  }
}

/** The figures of a clue are not in the JSON, so they are held to the runs of `build`, which has the faults. */
function* clues(card, { runs, firstRuns, hasSummaries }, version) {
  const series = [runs, ...groupsOf(firstRuns, ({ context }) => context.newcomer)];
  const builds = series.map((some) => where(where(some, 'version', version), 'command', 'build'));
  const withClue = {
    'with --force': builds.map((some) => having(some, 'flags', 'force')),
    'on win32': builds.map((some) => some.filter(({ context }) => context.os === 'win32')),
  };
  for (const [verb, key] of Object.entries(VERBS)) {
    for (const [clue, all] of Object.entries(withClue)) {
      for (const [shown] of matches(card, `It ${verb} in (${FIGURE}) of runs ${clue}`)) {
        const truth = all.map((some) => weightedRate(some, RATES[key]));
        yield [
          `it ${verb} in ${shown} ${clue}`,
          truth.some((rate) => says(shown, rate, hasSummaries ? 0.2 : 0.05)),
          truth,
        ];
      }
    }
  }
}

/** The rates of first runs are not in the JSON, so they are held to the first runs of `build`. */
function* firstRunRates(card, { firstRuns }, version) {
  const builds = where(where(firstRuns, 'version', version), 'command', 'build');
  for (const [newcomer, words] of Object.entries({ true: 'of new installs', false: 'after an upgrade' })) {
    const some = builds.filter(({ context }) => context.newcomer === newcomer);
    for (const [verb, key] of Object.entries(VERBS)) {
      for (const [shown] of matches(card, `build ${verb} in (${FIGURE}) of first runs ${words}`)) {
        // Where few had the other way of ending badly, those runs are left out.
        const truth = weightedRate(some, RATES[key]);
        yield [
          `${shown} of first runs ${words}`,
          says(shown, truth, (4 * truth) / Math.max(1, some.length - 4)),
          truth,
        ];
      }
    }
  }
}

/** Each claim as `[what the page says, whether that is right, the truth]`. */
export function claimsOnScreen(truth, { json, page }) {
  const newest = NEWEST in json.releases ? NEWEST : undefined;
  const [[card, main] = []] = matches(
    page,
    `Is the new release fine\\?(\\D*(${VERSION}).*?)(?:3 runs here|What today's|What first runs use)`,
  );
  const hasReleases = Object.keys(json.releases).length > 0;
  return [
    ...headings(page, json, newest),
    ...shares(page, json),
    ['no card on a release', card !== undefined || !hasReleases, Object.keys(json.releases)],
    ...(card ? [...release(card, json, main), ...clues(card, truth, main), ...firstRunRates(card, truth, main)] : []),
  ];
}
