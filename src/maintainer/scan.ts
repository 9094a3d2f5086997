import fs from 'node:fs';
import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import { codeOf } from '../platform/attempt.js';
import { NO_MACHINE } from '../scan/event.js';
import { createScanner, type Violation } from '../scan/index.js';
import { print } from '../terminal/text.js';
import { CUT_SHORT, jsonSplitter, TOO_LONG } from './read/json.js';
import { type Piece, type Placed, piecesOf } from './read/pieces.js';
import { textOf } from './read/text.js';
import { Refusal, type Tool } from './tool.js';

const FAULTS = {
  malformed: { pattern: 'not JSON', reason: 'Malformed: this line is not JSON' },
  too_long: { pattern: 'larger than 64 KiB', reason: 'Cannot be scanned (larger than the limit of 64 KiB)' },
};

function violationIn(piece: Piece, scan: (payload: unknown) => Violation | undefined): Violation | undefined {
  const fault = piece.fault ?? piece.opened;
  if (!fault) return scan(piece.value);
  return { rule: 'unscannable', path: '$', ...(fault === TOO_LONG ? FAULTS.too_long : FAULTS.malformed) };
}

/** The pieces of a file. Once a line has a fault, the rest of that line adds nothing. */
async function* documentsOf(bytes: AsyncIterable<Buffer>): AsyncGenerator<Placed[]> {
  let lastNamed = 0;
  function isDocument({ piece, line }: Placed): boolean {
    if (line === lastNamed || piece.fault === CUT_SHORT) return false;
    if (piece.fault || piece.opened) lastNamed = line;
    return true;
  }
  for await (const pieces of piecesOf(textOf(bytes), jsonSplitter())) yield pieces.filter(isDocument);
}

/** `askfirst scan` */
export const scan: Tool = {
  usage: '[FILE...] [--json] [--strict] [--any-machine]',
  summary: 'Look for personal data in JSON or JSON Lines',
  help: `Reads stdin if there is no FILE, or for "-". Prints FILE:LINE, the rule and the
place of each violation, and never the text. Exits 1 if there is a violation or
a line that cannot be scanned, and 5 if a file cannot be read.

  --json          Print each violation as a line of JSON
  --strict        Also look for host names, relative paths and identifiers
  --any-machine   Don't look for this machine's names and secrets`,
  async run(args) {
    const options = {
      json: { type: 'boolean' },
      strict: { type: 'boolean' },
      'any-machine': { type: 'boolean' },
    } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    if (positionals.length === 0 && process.stdin.isTTY) throw new Refusal('Name a file, or pipe JSON in.', 2);
    // Left to itself the young generation grows with the length of the run, though nothing is kept.
    v8.setFlagsFromString('--semi-space-growth-factor=1');
    const scanner = createScanner({ ...(values['any-machine'] && NO_MACHINE), strict: values.strict });
    const counts = { scanned: 0, violations: 0, unread: 0 };

    for (const name of positionals.length > 0 ? positionals : ['-']) {
      const file = name === '-' ? 'stdin' : name;
      try {
        for await (const documents of documentsOf(name === '-' ? process.stdin : fs.createReadStream(name))) {
          const report = documents.flatMap(({ piece, line }) => {
            const found = violationIn(piece, scanner);
            if (!found) return [];
            return values.json
              ? JSON.stringify({ file, line, ...found })
              : `${file}:${line}: ${found.rule} at ${found.path}: ${found.reason}`;
          });
          counts.scanned += documents.length;
          counts.violations += report.length;
          if (report.length > 0) await print(process.stdout, report.join('\n'));
        }
      } catch (error) {
        counts.unread++;
        await print(process.stderr, `${file}: cannot be read (${codeOf(error)})`);
      }
    }
    if (!values.json) await print(process.stderr, `${counts.scanned} scanned, ${counts.violations} not clean`);
    return counts.unread > 0 ? 5 : counts.violations > 0 ? 1 : 0;
  },
};
