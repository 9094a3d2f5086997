import { parseArgs } from 'node:util';
import type { Declaration } from '../declaration/declaration.js';
import { minorOf } from '../declaration/summary/context.js';
import { declarationFilesAt, isJsonFile, loadDeclaration } from '../maintainer/declaration.js';
import { CliError, type Tool } from '../maintainer/tool.js';
import { DAY_MS } from '../platform/time.js';
import { print } from '../terminal/text.js';
import { Tally } from './count/tally.js';
import { type Silence, silenceOf } from './figures/calendar.js';
import { type Report, reportOf } from './figures/report.js';
import { checkedOf } from './figures/verdicts.js';
import { compareVersions } from './figures/versions.js';
import { dayIn, filterOf } from './filter.js';
import { readInto } from './input.js';
import { verdictLines } from './page/findings.js';
import { escapeControls } from './page/html.js';
import { silenceText } from './page/installs.js';
import { pageOf } from './page/page.js';
import { formatOf } from './read/folder-format.js';
import type { Schema } from './schema.js';
import { schemaOf } from './schema.js';

const OPTIONS = {
  json: { type: 'boolean' },
  check: { type: 'boolean' },
  declaration: { type: 'string' },
  'min-installs': { type: 'string', default: '5' },
  title: { type: 'string' },
  since: { type: 'string' },
  until: { type: 'string' },
  'app-version': { type: 'string' },
  service: { type: 'string' },
} as const;

function whyNothing(tally: Tally, version: string | undefined): string {
  const { input } = tally;
  const help = 'see askfirst report --help.';
  const minor = minorOf(version ?? '');
  const hint = [version, 'other'].includes(minor) ? '' : ` A summary without the patch has ${version} as ${minor}.`;
  if (input.filtered > 0) return `The input holds no event of that service, version or span of dates; ${help}${hint}`;
  if (tally.countOf('ignored') > 0) return 'The input holds no event that the module declares.';
  if (input.foreign > 0) return "The input holds no event of askfirst's, only the records of other programs.";
  const which = input.unreadFiles + input.skipped > 0 ? ' that can be read' : '';
  return `The input holds no event${which}. For the formats that it takes, ${help}`;
}

/** Loads a tool's telemetry schema from a file. For a folder of schemas, it returns the newest release's. */
async function newestAt(place: string): Promise<Declaration> {
  const all = await Promise.all(declarationFilesAt(place).map(loadDeclaration));
  const names = [...new Set(all.map(({ name }) => name))];
  if (names.length > 1) throw new CliError(`${place} declares several tools: ${names.join(', ')}. Name one file.`, 2);
  return all.reduce((newest, each) => (compareVersions(each.version, newest.version) > 0 ? each : newest));
}

/**
 * Loads the tool's telemetry schema for the report. A JSON file could be any tool's, so its name is checked against
 * each receiver folder in `places`.
 */
async function loadSchema(file: string, places: readonly string[]): Promise<Schema> {
  const declaration = await newestAt(file);
  for (const place of declarationFilesAt(file).every(isJsonFile) ? places : []) {
    const owner = formatOf(place)?.tool ?? declaration.name;
    if (owner !== declaration.name)
      throw new CliError(`${file} declares ${declaration.name}, but ${place} has the events of ${owner}.`, 1);
  }
  return schemaOf(declaration);
}

/**
 * Prints why `--check` fails, if it does. Returns exit code 1 if a release is worse or data has stopped arriving, and
 * otherwise 0.
 */
async function check(figures: Report, silence: Silence | undefined): Promise<number> {
  const checked = checkedOf(figures.releases, figures.forPage.declaredVersion);
  const verdictOf = (version: string): string | undefined => figures.releases[version]?.verdict;
  const faults = [
    ...checked.filter((version) => verdictOf(version) === 'worse').flatMap((version) => verdictLines(figures, version)),
    ...(silence ? [`The data has stopped: ${silenceText(silence)} For an archive, give --until.`] : []),
  ];
  const isJudged = checked.some((version) => verdictOf(version) !== 'unknown');
  if (!isJudged) await print(process.stderr, 'No release has a verdict: there is too little to compare.');
  if (faults.length > 0) await print(process.stderr, faults.map(escapeControls).join('\n'));
  return Number(faults.length > 0);
}

/** The `askfirst report` command, which turns received events into an HTML page or JSON. */
export const report: Tool = {
  usage: '[FILE|FOLDER|URL...] [--json] [OPTIONS]',
  summary: 'Turn received events into a page that can be published',
  help: `Reads events and summaries from the folder of askfirst serve, JSON, JSON Lines,
PostHog's exports or a collector's data, and from stdin if there is no FILE, or
for "-". A URL is that of your Worker, and needs ASKFIRST_TOKEN. The page goes
to stdout, as HTML. A malformed line is named and skipped. Exits 1 if there is
no event, 4 if the Worker fails, and 5 if a file cannot be read.

  --json                  Print the figures as JSON, and no page
  --check                 Exit with 1 if the newest release that has a verdict
                          is worse, or the data has stopped, as an alarm for a
                          scheduled job
  --declaration FILE      Show purposes and what is unused, and leave out text,
                          hashes and all that is not declared. FILE is JSON
                          from docs --json, a folder of such files, of which
                          the newest counts, or a module, which is imported.
  --min-installs N        Hide what fewer installs reported in any one week;
                          default 5
  --title TEXT            The heading of the page
  --since DATE            Count from this UTC day on, as in 2026-01-31
  --until DATE            Count up to and including this day, and take it for
                          today, as for an archive
  --app-version VERSION   Count this version alone; 1.5 takes in 1.5.2
  --service NAME          Count this tool alone, of those in a collector's data;
                          by default the declaration's, or else the first`,
  async run(args) {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    if (!/^\d+$/.test(values['min-installs'])) throw new CliError('--min-installs takes a whole number.', 2);
    if (positionals.length === 0 && process.stdin.isTTY) throw new CliError('Name a file, or pipe events in.', 2);
    const minInstalls = Number(values['min-installs']);
    const isWanted = filterOf(values);
    const declared = values.declaration === undefined ? undefined : await loadSchema(values.declaration, positionals);
    const tally = new Tally(declared);
    const service = values.service ?? declared?.name;
    const notes = await readInto(tally, positionals.length > 0 ? positionals : ['-'], { service, isWanted });
    if (notes.length > 0) await print(process.stderr, notes.join('\n'));
    if (tally.size === 0) throw new CliError(whyNothing(tally, values['app-version']), 1);

    const dates = { today: Math.floor(Date.now() / DAY_MS), until: dayIn('until', values.until) };
    const figures = reportOf(tally, minInstalls, dates);
    const json = (): string =>
      JSON.stringify({ ...figures, forPage: undefined }, undefined, 2)
        .split('\n')
        .map(escapeControls)
        .join('\n');
    const output = values.json ? json() : pageOf(figures, declared, values);
    if (output.includes('\ufffd')) await print(process.stderr, 'Some values are garbled. Save the input as UTF-8.');
    await print(process.stdout, output);
    // If too few installs reported for any date to be shown, use the raw dates to detect that data has stopped.
    // `--app-version` skips this check, because an old release's data stops when its users upgrade.
    const silence = figures.forPage.silence ?? silenceOf(tally.lastDays, dates);
    return values.check ? check(figures, values['app-version'] ? undefined : silence) : 0;
  },
};
