import { once } from 'node:events';
import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import type { Declaration } from '../declaration/declaration.js';
import { declarationFilesAt, loadDeclaration } from '../maintainer/declaration.js';
import { Refusal, type Tool } from '../maintainer/tool.js';
import { codeOf } from '../platform/attempt.js';
import { sleep } from '../platform/time.js';
import { compareVersions } from '../report/figures/versions.js';
import { print } from '../terminal/text.js';
import { createAdmission } from './admit/batch.js';
import { createArchive } from './archive.js';
import { openFolder } from './folder.js';
import { bind, PORT_OPTION, portIn } from './http.js';
import { createPublisher } from './publisher.js';
import { createServer } from './server.js';

const TIDY_EVERY_MS = 2000;
const LAST_REQUESTS_MS = 2000;

const OPTIONS = {
  declaration: { type: 'string', multiple: true },
  data: { type: 'string' },
  port: PORT_OPTION,
  host: { type: 'string', default: '127.0.0.1' },
  'max-size': { type: 'string', default: '5GB' },
  publish: { type: 'boolean' },
} as const;

function bytesIn(size: string): number {
  const [, number, prefix = '', binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(size) ?? [];
  if (!Number(number)) throw new Refusal('--max-size takes a size, as in 500MB or 5GB.', 2);
  return Number(number) * (binary ? 1024 : 1000) ** ' kmgt'.indexOf(prefix.toLowerCase());
}

/** The declarations, the newest release first. */
async function load(places: readonly string[]): Promise<(Declaration & { file: string })[]> {
  const declarations = [];
  for (const file of places.flatMap(declarationFilesAt)) declarations.push({ ...(await loadDeclaration(file)), file });
  const names = [...new Set(declarations.map(({ name }) => name))];
  if (names.length > 1) throw new Refusal(`A receiver serves one tool, and these are several: ${names.join(', ')}.`, 2);
  return declarations.sort((a, b) => (a.version === b.version ? 0 : compareVersions(b.version, a.version)));
}

function notesOn(declarations: readonly Declaration[], retentionDays: number): string[] {
  if (retentionDays === Infinity) return ['Note: retentionDays is not set, so nothing expires.'];
  const periods = declarations.map(({ options: { anonymous } }) =>
    !anonymous ? 0 : anonymous.every === 'day' ? 1 : 7,
  );
  if (retentionDays > 2 * Math.max(...periods)) return [];
  return ['Note: a summary is as old as the start of its period, so with this retentionDays many expire as they come.'];
}

/** `askfirst serve` */
export const serve: Tool = {
  usage: '--declaration FILE --data FOLDER [OPTIONS]',
  summary: 'Receive events and keep them in a folder',
  help: `Takes what posthog() and otlp() send, and keeps only what the declaration could
have sent. It deletes what is older than retentionDays, and erases the ID of a
deletion request. It speaks plain HTTP: on the internet, put a TLS proxy in
front of it. Read the folder with askfirst report.

  --declaration FILE     JSON from docs --json, a folder of such files, or a
                         module, which is imported. Repeat it for each release.
  --data FOLDER          Made if need be. It gets a file for each day.
  --port N               Default 4318; 0 picks a free one
  --host ADDRESS         Default 127.0.0.1
  --max-size SIZE        Past this, hosts are told to keep their events;
                         default 5GB
  --publish              Show the report at /, to anyone`,
  async run(args) {
    const { values } = parseArgs({ args, options: OPTIONS });
    const { data: folder, declaration: files } = values;
    if (!files || !folder) throw new Refusal('Give --declaration and --data.', 2);
    if (!values.host) throw new Refusal('--host takes an address.', 2);
    const [port, maxBytes] = [portIn(values.port), bytesIn(values['max-size'])];
    const declarations = await load(files);
    const retentionDays = Math.min(...declarations.map(({ options }) => options.retentionDays ?? Infinity));

    // Left to itself V8 lets the garbage of large bodies pile up to several times what is in use.
    v8.setFlagsFromString('--heap-growing-percent=20');

    const said = new Set<string>();
    function warn(message: string): void {
      if (!said.has(message)) void print(process.stderr, message);
      said.add(message);
    }
    const stopping = new AbortController();
    const { signal } = stopping;
    for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stopping.abort());

    process.on('exit', openFolder(folder, declarations[0]?.name ?? ''));
    const archive = createArchive(folder, { retentionDays, maxBytes });
    const tidy = (): Promise<void> =>
      archive.tidy().catch((error: unknown) => warn(`Events cannot be deleted (${codeOf(error)}). It is tried again.`));
    await tidy();
    const page = values.publish ? createPublisher(folder, declarations[0]?.file ?? '', { signal, warn }) : undefined;
    const server = createServer({ archive, admit: createAdmission(declarations), page, warn });
    await print(process.stdout, await bind(server, port, values.host));
    server.on('error', (error) => warn(`A connection could not be taken (${codeOf(error)}).`));
    notesOn(declarations, retentionDays).forEach(warn);

    const keepTidy = (): void => void setTimeout(() => tidy().then(keepTidy), TIDY_EVERY_MS);
    keepTidy();
    if (!signal.aborted) await once(signal, 'abort');
    await Promise.race([once(server.close(), 'close'), sleep(LAST_REQUESTS_MS)]);
    return 0;
  },
};
