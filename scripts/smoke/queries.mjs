// The SQL in queries/, on a real ClickHouse and against `askfirst report --json`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { withDetailsDrawn } from '../../test/support/details.mjs';
import { chance, FAULT, population } from '../../test/support/population.mjs';
import { datedLater, rowOfLogs } from '../../test/support/wire.mjs';
import { install } from './support.mjs';

/** The columns that the queries read. The server's zone is not UTC, so a query that forgets to say so is wrong. */
const TABLES = {
  clickhouse: `otel_logs (Timestamp DateTime64(9, 'Asia/Tokyo'), ServiceName LowCardinality(String), ScopeName String,
    Body String, LogAttributes Map(LowCardinality(String), String))`,
  posthog: `events (uuid UUID, event String, distinct_id String, timestamp DateTime64(6, 'Asia/Tokyo'), properties String)`,
};

const MODES = { events: {}, summaries: { anonymous: true }, 'noisy summaries': { anonymous: true, epsilon: 1 } };

const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');

/**
 * `events` as they arrive from a mix of askfirst's versions. Half of the summaries tell only some details, and a third of
 * those come with the summary of another release and with a first run.
 */
function mixed(events) {
  const { random, uuid } = chance(-1);
  const anew = (event, properties) => ({ event, uuid: uuid(), distinct_id: uuid(), properties });
  return events.flatMap((event) => {
    if (event.event !== 'usage_summary' || event.properties.epsilon || random() < 0.5) return [event];
    const told = { ...event.properties, app_version: `${event.properties.app_version}.1` };
    const summary = { ...event, properties: withDetailsDrawn(told, random) };
    if (random() > 1 / 3) return [summary];
    const other = {
      ...told,
      app_version: `${event.properties.app_version}.0`,
      first_in_month: false,
      another_release: true,
    };
    const firstRun = { app_version: told.app_version, os: told.os, newcomer: false, counts: told.counts };
    return [
      summary,
      { ...event, ...anew('usage_summary', withDetailsDrawn(other, random)) },
      { ...event, ...anew('release_first_run', withDetailsDrawn(firstRun, random)) },
    ];
  });
}

/** The rows of a table. Some events came twice, some late, and another tool and program write there too. */
function rowsOf(set, events) {
  const twice = [...events, ...events.slice(0, 200)];
  const sent = twice.map((event, at) => (event.event === 'usage_summary' || at % 7 === 0 ? datedLater(event) : event));
  if (set === 'posthog') {
    const rows = sent.map((event) => ({
      ...event,
      properties: JSON.stringify({ ...event.properties, $ip: '0.0.0.0' }),
    }));
    return [...rows, { ...rows[0], event: '$pageview', properties: '{}' }];
  }
  const others = [...population({ seed: 9, installs: 20 })].map((event) => rowOfLogs(event, 'other-tool'));
  const foreign = { ...others[0], ServiceName: 'acme', ScopeName: 'web', LogAttributes: {} };
  return [...sent.map((event) => rowOfLogs(event)), ...others, foreign].map((row) => ({
    ...row,
    Timestamp: `${row.Timestamp}Z`,
  }));
}

/** The runs and the failure rate on each system and with each flag, which the report's JSON does not have. */
function failuresIn(sent) {
  const sums = new Map();
  function add({ app_version, os }, command, flags, runs, failed) {
    for (const [trait, some] of [[`os ${os}`, runs], ...flags.map(([flag, count]) => [`flags ${flag}`, count])]) {
      const key = `${app_version} ${command} ${trait}`;
      const [allRuns, allFailed] = sums.get(key) ?? [0, 0];
      sums.set(key, [allRuns + some, allFailed + (some * failed) / runs]);
    }
  }
  for (const { event, properties } of sent.filter(
    ({ event, properties }) => !properties.epsilon && event !== 'release_first_run',
  )) {
    const { command, flags = [], outcome, counts = {} } = properties;
    const once = flags.map((flag) => [flag, 1]);
    if (event.startsWith('command_')) add(properties, command, once, 1, Number(outcome === 'failed'));
    for (const [key, { total, fields }] of Object.entries(counts).filter(([key]) => key.startsWith('command_'))) {
      const { failed = 0, cancelled = 0 } = fields.outcome ?? {};
      add(properties, key.split(':')[1], Object.entries(fields.flags ?? {}), failed + cancelled || total, failed);
    }
  }
  return [...sums].flatMap(([key, [runs, failed]]) => [
    [`${key} runs`, runs],
    [`${key} failed`, failed / runs],
  ]);
}

/** For each query, the figures of the report and the same from the rows, both by name. */
function comparisons({ active, releases, commands, events }, sent) {
  const from = (object, pairs) => Object.entries(object ?? {}).flatMap(([key, value]) => pairs(key, value));
  const ofCommand = (name, { runs, failureRate, medianMs }) => [
    [`${name} runs`, runs.estimate],
    [`${name} failed`, failureRate.estimate],
    [`${name} ms`, medianMs ?? 0],
  ];
  const ofRow = (name, row) => [
    [`${name} runs`, row.runs],
    [`${name} failed`, row.failure_rate],
    [`${name} ms`, row.median_ms ?? 0],
  ];
  const fieldsOf = (event, names) =>
    names.flatMap((field) =>
      from(events[event]?.fields[field], (value, { estimate }) => [[`${event} ${field} ${value}`, estimate]]),
    );
  const ofBuilt = [['built  ', events.built.total.estimate], ...fieldsOf('built', ['target', 'cached'])];
  const cellsOf = (row) => (row.name === 'built' ? [[`built ${row.field} ${row.value}`, row.estimate]] : []);
  const [hasIds, hasNoise] = [Boolean(active.ids), events.built.unit === 'installs'];
  const FIELDS = {
    built: ['target', 'cached'],
    command_failed: ['error_code', 'command'],
    command_executed: ['flags'],
  };
  return {
    installs: [
      from({ ids: active.ids, week: active.week }, (source, days) =>
        from(days, (day, count) => [[`${source} ${day}`, count]]),
      ),
      (row) => [[`${row.source} ${row.day}`, row.installs]],
    ],
    adoption: [
      from(releases, (version, { share }) => (share ? [[version, share]] : [])),
      (row) => [[row.version, row.share]],
    ],
    commands: [from(commands, ofCommand), (row) => ofRow(row.command, row)],
    releases: [
      from(releases, (version, release) =>
        from(release.commands, (name, command) => ofCommand(`${version} ${name}`, command)),
      ),
      (row) => ofRow(`${row.version} ${row.command}`, row),
    ],
    failures: [
      failuresIn(sent),
      (row) => ofRow(`${row.version} ${row.command} ${row.field} ${row.value}`, row).slice(0, 2),
    ],
    values: [
      hasIds ? from(FIELDS, fieldsOf) : [],
      (row) =>
        FIELDS[row.event]?.includes(row.field) ? [[`${row.event} ${row.field} ${row.value}`, row.estimate]] : [],
    ],
    crashes: [
      from(events.crashed?.crashes, (site, { estimate }) => [[site, estimate]]),
      (row) => [[row.site, row.estimate]],
    ],
    'summary-runs': [hasIds || hasNoise ? [] : ofBuilt, cellsOf],
    'summary-installs': [hasNoise ? ofBuilt : [], cellsOf],
  };
}

export function queries(project) {
  const require = createRequire(path.join(install(project, 'chdb@3', '@posthog/hogql-parser'), 'index.js'));
  const home = path.join(project, 'node_modules/askfirst');
  const namesIn = (set) => fs.readdirSync(path.join(home, 'queries', set)).map((name) => path.basename(name, '.sql'));
  const sqlOf = (set, name) => fs.readFileSync(path.join(home, 'queries', set, `${name}.sql`), 'utf8');
  function report(input) {
    const args = [path.join(home, 'dist/cli.js'), 'report', '--json', '--min-installs=1', '--service=acme'];
    const { input: _, ...figures } = JSON.parse(execFileSync(process.execPath, args, { input, stdio: 'pipe' }));
    return figures;
  }

  function compare(set, options) {
    const events = mixed([...population({ installs: 400, fault: FAULT, ...options })]);
    const figures = report(lines(events));
    const file = path.join(project, 'rows.jsonl');
    fs.writeFileSync(file, lines(rowsOf(set, events)));
    const session = new (require('chdb').Session)();
    try {
      session.query(`CREATE TABLE ${TABLES[set]} ENGINE = MergeTree ORDER BY tuple()`);
      session.query(
        `INSERT INTO ${TABLES[set].split(' ')[0]} FROM INFILE '${file}' SETTINGS date_time_input_format = 'best_effort' FORMAT JSONEachRow`,
      );
      const run = (name) => session.query(sqlOf(set, name), 'JSONEachRow');
      const all = comparisons(figures, events);
      assert.deepEqual([...Object.keys(all), 'export'].sort(), namesIn(set).sort());
      let compared = 0;
      for (const [name, [expected, figuresIn]] of Object.entries(all)) {
        const rows = run(name)
          .split('\n')
          .filter(Boolean)
          .map((line) => JSON.parse(line));
        const found = new Map(rows.filter(({ service = 'acme' }) => service === 'acme').flatMap(figuresIn));
        assert.deepEqual([...found.keys()].sort(), expected.map(([key]) => key).sort(), name);
        // The report rounds shares to four digits, and other figures to two.
        for (const [key, value] of expected)
          assert.ok(
            Math.abs(found.get(key) - value) <= (value < 1 ? 6e-5 : 6e-3),
            `${name}, ${key}: ${found.get(key)} is not ${value}`,
          );
        compared += expected.length;
      }
      assert.deepEqual(report(run('export')), figures);
      return `${compared} figures and the export, on ClickHouse ${session.query('SELECT version()', 'TSV').trim()}`;
    } finally {
      session.close();
    }
  }

  async function parse() {
    const { default: createParser } = await import(pathToFileURL(require.resolve('@posthog/hogql-parser')));
    const parser = await createParser();
    const errorIn = (sql) => JSON.parse(parser.parseSelect(sql)).error;
    assert.ok(errorIn('SELECT FROM WHERE ('));
    assert.deepEqual(
      namesIn('posthog').filter((name) => errorIn(sqlOf('posthog', name))),
      [],
    );
    return `${namesIn('posthog').length} files`;
  }

  const checks = { "The PostHog set, by PostHog's parser": parse };
  for (const [mode, options] of Object.entries(MODES)) {
    checks[`The ClickHouse set, on ${mode}`] = () => compare('clickhouse', options);
    checks[`The PostHog set as plain SQL, on ${mode}`] = () => compare('posthog', options);
  }
  return checks;
}
