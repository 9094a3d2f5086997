import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { UUID } from '../declaration/uuid.js';
import { answerInWords, askReceiver, isUrl, receiverAt } from '../maintainer/remote.js';
import { CliError, type Tool } from '../maintainer/tool.js';
import { codeOf } from '../platform/attempt.js';
import { toMinute } from '../platform/time.js';
import { events, print } from '../terminal/text.js';
import { erasuresIn } from './recent-erasures.js';
import { closeRequests, erase as eraseIds, requestErasure } from './serve/erasure.js';
import { signalErasures, writeErasures } from './serve/erasure-files.js';
import { daysIn, toolOf } from './serve/folder.js';
import { strayFileFinder, straysInWords } from './serve/stray-files.js';

/**
 * Sends a deletion request for each ID to a remote receiver, as `telemetry purge --request-deletion` does. Returns the
 * exit code.
 */
async function eraseAt(url: URL, ids: readonly string[]): Promise<number> {
  for (const distinct_id of ids) {
    const request = {
      event: 'deletion_request',
      uuid: randomUUID(),
      timestamp: toMinute(Date.now()),
      distinct_id,
      properties: {},
    };
    const headers = { 'content-type': 'application/json' };
    const answer = await askReceiver(url, {
      headers,
      body: JSON.stringify({ batch: [request] }),
    });
    if (answer.status !== 200 || !answer.body)
      throw new CliError(`${distinct_id} is not erased: ${url.origin} answered with ${answerInWords(answer)}.`, 4);
  }
  await print(
    process.stdout,
    `${url.origin} has taken the request, and erases what it has under ${ids.length > 1 ? 'these IDs' : 'that ID'}.`,
  );
  return 0;
}

/**
 * Erases the IDs' events from a local data folder. If a stray file, such as a gzipped copy, may still hold them, it
 * throws and leaves the requests open for the receiver to finish later.
 */
async function eraseIn(folder: string, ids: string[]): Promise<void> {
  const now = Date.now();
  await writeErasures(folder, erasuresIn({ toErase: ids, now, erasureTime: now }));
  signalErasures(folder);
  await requestErasure(folder, ids);
  const strays = straysInWords(await strayFileFinder(folder)());
  const erased = events(await eraseIds(folder, ids));
  if (strays) throw new CliError(`Erased ${erased}, but more may be left. ${strays} Then run this again.`, 1);
  await closeRequests(folder, ids);
  await print(process.stdout, `Erased ${erased}.`);
}

/** The `askfirst erase` command, which deletes one install's events from a receiver. */
export const erase: Tool = {
  usage: 'ID --data FOLDER|URL',
  summary: "Erase one install's events from a receiver",
  help: `ID is what the user got from "telemetry status" or "telemetry off". The receiver
may be running. If this is interrupted, the receiver finishes it.

  --data FOLDER|URL   The folder of askfirst serve, or any receiver's address`,
  async run(args) {
    const { values, positionals } = parseArgs({ args, options: { data: { type: 'string' } }, allowPositionals: true });
    const ids = positionals.map((id) => id.trim().toLowerCase());
    const folder = values.data;
    if (!folder || ids.length === 0) throw new CliError('Give an ID and --data.', 2);
    if (!ids.every((id) => UUID.test(id))) throw new CliError('An ID is a UUID: 36 characters, with four dashes.', 2);
    if (isUrl(folder)) return eraseAt(receiverAt(folder), ids);
    if (!fs.existsSync(folder)) throw new CliError(`${folder} does not exist.`, 5);
    try {
      if (!toolOf(folder) && daysIn(folder).length === 0) throw new CliError(`${folder} is no receiver's folder.`, 5);
      await eraseIn(folder, ids);
    } catch (error) {
      throw error instanceof CliError
        ? error
        : new CliError(`The ID is not erased from ${folder} (${codeOf(error)}).`, 1);
    }
    return 0;
  },
};
