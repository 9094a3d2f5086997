import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { UUID } from '../declaration/uuid.js';
import { Refusal, type Tool } from '../maintainer/tool.js';
import { codeOf } from '../platform/attempt.js';
import { events, print } from '../terminal/text.js';
import { erase as eraseIds, requestErasure } from './erasure.js';
import { daysIn, toolOf } from './folder.js';

/** `askfirst erase` */
export const erase: Tool = {
  usage: 'ID --data FOLDER',
  summary: "Erase one install's events from a receiver's folder",
  help: `ID is what the user got from "telemetry status" or "telemetry off". The receiver
may be running. If this is interrupted, the receiver finishes it.

  --data FOLDER   The folder of askfirst serve`,
  async run(args) {
    const { values, positionals } = parseArgs({ args, options: { data: { type: 'string' } }, allowPositionals: true });
    const ids = positionals.map((id) => id.trim().toLowerCase());
    const folder = values.data;
    if (!folder || ids.length === 0) throw new Refusal('Give an ID and --data.', 2);
    if (!ids.every((id) => UUID.test(id))) throw new Refusal('An ID is a UUID: 36 characters, with four dashes.', 2);
    if (!fs.existsSync(folder)) throw new Refusal(`${folder} does not exist.`, 5);
    try {
      if (!toolOf(folder) && daysIn(folder).length === 0) throw new Refusal(`${folder} is no receiver's folder.`, 5);
      await requestErasure(folder, ids);
      await print(process.stdout, `Erased ${events(await eraseIds(folder, ids))}.`);
    } catch (error) {
      throw error instanceof Refusal
        ? error
        : new Refusal(`The ID is not erased from ${folder} (${codeOf(error)}).`, 1);
    }
    return 0;
  },
};
