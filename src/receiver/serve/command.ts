import { once } from 'node:events';
import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import { CliError, type Tool } from '../../maintainer/tool.js';
import { codeOf } from '../../platform/attempt.js';
import { sleep } from '../../platform/time.js';
import { events, print } from '../../terminal/text.js';
import { retentionOf } from '../expiry.js';
import type { Intake } from '../intake.js';
import { loadReleases, notesOnRetention } from '../load.js';
import { droppedIn } from '../protocol.js';
import { createReception, SERVER_BUDGET } from '../reception.js';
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
  'expire-now': { type: 'boolean' },
} as const;

function bytesIn(size: string): number {
  const [, number, prefix = '', binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(size) ?? [];
  if (!Number(number)) throw new CliError('--max-size takes a size, as in 500MB or 5GB.', 2);
  return Number(number) * (binary ? 1024 : 1000) ** ' kmgt'.indexOf(prefix.toLowerCase());
}

/**
 * Prints a line about a stored batch. It is used only on a TTY, because in a log it would reveal when requests arrived.
 */
function showBatch(counts: Intake): void {
  const { kept, deletionRequests } = counts;
  const dropped = droppedIn(counts);
  const parts = [
    `Kept ${events(kept)}.`,
    dropped > 0 && `Dropped ${dropped}.`,
    deletionRequests > 0 && 'Erasing an ID.',
  ];
  void print(process.stdout, parts.filter(Boolean).join(' '));
}

/** The `askfirst serve` command, which receives events and stores them in a folder. */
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
  --max-size SIZE        Past this, tools are told to keep their events;
                         default 5GB
  --publish              Show the report of the closed weeks at /, to anyone
  --expire-now           At the start, delete all that has expired. Otherwise
                         the data of several days first waits for 24 hours.`,
  async run(args) {
    const { values } = parseArgs({ args, options: OPTIONS });
    const { data: folder, declaration: files } = values;
    if (!files || !folder) throw new CliError('Give --declaration and --data.', 2);
    if (!values.host) throw new CliError('--host takes an address.', 2);
    const [port, maxBytes] = [portIn(values.port), bytesIn(values['max-size'])];
    const declarations = await loadReleases(files);

    // By default V8 lets the garbage from large bodies grow to several times the live heap. This flag sets the heap's
    // growth factor to 1.2 (see `node --v8-options`).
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
    const archive = createArchive(folder, { retentionDays: retentionOf(declarations), maxBytes });
    async function tidy(expireNow?: boolean): Promise<void> {
      await archive
        .tidy(expireNow)
        .catch((error: unknown) => warn(`Events cannot be deleted (${codeOf(error)}). It is tried again.`));
      const { expiryOnHold, clockBehind, strayFiles } = archive.troubles();
      if (expiryOnHold) warn(`${expiryOnHold} To delete it now, start with --expire-now.`);
      if (clockBehind) warn(clockBehind);
      if (strayFiles) warn(strayFiles);
    }
    const page = values.publish
      ? createPublisher(folder, declarations, { isInDoubt: archive.isInDoubt, signal, warn })
      : undefined;
    const reception = createReception(declarations, SERVER_BUDGET);
    const server = createServer({
      archive,
      reception,
      page,
      warn,
      onStored: process.stdout.isTTY ? showBatch : undefined,
    });
    // Bind the port before deleting expired data, so that a failed start deletes nothing.
    const greeting = await bind(server, port, values.host);
    await tidy(values['expire-now']);
    await print(process.stdout, greeting);
    server.on('error', (error) => warn(`A connection could not be taken (${codeOf(error)}).`));
    notesOnRetention(declarations).forEach(warn);

    const keepTidy = (): void => void setTimeout(() => tidy().then(keepTidy), TIDY_EVERY_MS);
    keepTidy();
    if (!signal.aborted) await once(signal, 'abort');
    await Promise.race([once(server.close(), 'close'), sleep(LAST_REQUESTS_MS)]);
    return 0;
  },
};
