import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import { NO_MACHINE } from '../scan/event.js';
import { createFullScanner } from '../scan/every.js';
import { type Violation, violationOf } from '../scan/violation.js';
import { print } from '../terminal/text.js';
import { bytesOf, readFailure } from './read/bytes.js';
import { NOT_JSON } from './read/document.js';
import { jsonReader } from './read/json.js';
import { type Found, linesOf } from './read/text.js';
import { CliError, type Tool } from './tool.js';

const MALFORMED = 'Malformed: this line is not JSON, in UTF-8 or in UTF-16 with a byte order mark';

function violationsIn({ value, fault, path }: Found, scan: (payload: unknown) => Violation[]): Violation[] {
  if (fault === NOT_JSON) return [{ rule: 'unscannable', path: '$', pattern: fault, reason: MALFORMED }];
  if (fault) return [violationOf({ rule: 'unscannable', pattern: fault }, '$')];
  const within = (inner: string): string => (inner === '$' ? '' : inner.replace(/^(?!\[)/, '.'));
  return scan(value).map((violation) => (path ? { ...violation, path: path + within(violation.path) } : violation));
}

/** The `askfirst scan` command, which looks for personal data in JSON files. */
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
    if (positionals.length === 0 && process.stdin.isTTY) throw new CliError('Name a file, or pipe JSON in.', 2);
    // Keep memory flat on large files. By default V8 keeps growing its young generation, although nothing is retained.
    v8.setFlagsFromString('--semi-space-growth-factor=1');
    const scanner = createFullScanner({ ...(values['any-machine'] && NO_MACHINE), strict: values.strict });
    const counts = { scanned: 0, unclean: 0, unread: 0 };

    for (const name of positionals.length > 0 ? positionals : ['-']) {
      const file = name === '-' ? 'stdin' : name;
      const report: string[] = [];
      const reader = jsonReader((found) => {
        const { line } = found;
        const violations = violationsIn(found, scanner);
        counts.scanned++;
        if (violations.length > 0) counts.unclean++;
        for (const each of violations) {
          const { rule, path, reason } = each;
          report.push(
            values.json ? JSON.stringify({ file, line, ...each }) : `${file}:${line}: ${rule} at ${path}: ${reason}`,
          );
        }
      });
      async function printReport(): Promise<void> {
        if (report.length > 0) await print(process.stdout, report.splice(0).join('\n'));
      }
      try {
        for await (const lines of linesOf(bytesOf(name))) {
          for (const line of lines) reader.take(line);
          await printReport();
        }
        reader.end();
        await printReport();
      } catch (error) {
        if (!readFailure(error)) throw error;
        counts.unread++;
        await print(process.stderr, `${file}: cannot be read (${readFailure(error)})`);
      }
    }
    if (!values.json) await print(process.stderr, `${counts.scanned} scanned, ${counts.unclean} not clean`);
    return counts.unread > 0 ? 5 : counts.unclean > 0 ? 1 : 0;
  },
};
