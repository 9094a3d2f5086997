// Asks the maintainer, in a terminal, what a tool's help cannot tell.
import { createInterface } from 'node:readline';
import { spellingsOf } from '../../arguments/commands.js';
import { flagNamed } from '../../arguments/flags.js';
import type { Names } from '../../arguments/words.js';
import { asTyped, isFlag } from '../../declaration/flags.js';
import { listed, print, wrap } from '../../terminal/text.js';
import { CliError } from '../tool.js';
import type { Answers } from './source.js';

let typedLines: AsyncIterator<string> | undefined;

/** Shows `question` and returns the line that is typed. Without a terminal it shows nothing and returns `''`. */
async function ask(question: string): Promise<string> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return '';
  typedLines ??= createInterface({ input: process.stdin, terminal: false })[Symbol.asyncIterator]();
  process.stderr.write(`\n${wrap(question)} `);
  const { done, value } = await typedLines.next();
  if (done) throw new CliError('\nThere was no answer, so nothing was written.', 1);
  return value.trim();
}

const confirm = async (question: string): Promise<boolean> => /^y(es)?$/i.test(await ask(`${question} (y/N)`));

/** Asks whether each of `commands` may be run with `--help`. The default is no. */
export function mayReadSubcommands(toolName: string, commands: readonly string[]): Promise<boolean> {
  return confirm(`${toolName} has these commands: ${commands.join(', ')}. To find their flags, each must be run with
    --help, in a temporary folder. One that ignores --help would do its work. Run them?`);
}

/** Returns the declared name for `longRunning` of what the maintainer typed, if there is one. */
function declaredName(typed: string, names: Names): string | undefined {
  const command = isFlag(typed) ? undefined : spellingsOf(names).get(typed);
  const flag = flagNamed(asTyped(typed), names);
  return command ?? (flag && asTyped(flag));
}

async function askForServers(names: Required<Names>): Promise<string[]> {
  const answer =
    await ask(`Which commands or flags run until they are stopped, as a server or --watch does? The commands
    are: ${names.commands.join(', ')}. Type names with commas between them, or Enter for none:`);
  const typed = answer
    .split(/,| (?=-)/)
    .map((name) => name.trim())
    .filter(Boolean)
    .flatMap((name) => (declaredName(name, names) ? name : name.split(/ +/)));
  const unknown = typed.filter((name) => !declaredName(name, names));
  if (unknown.length === 0) return [...new Set(typed.flatMap((name) => declaredName(name, names) ?? []))];
  await print(process.stderr, wrap(`The help that was read does not list ${listed(unknown, 'or')}.`));
  return askForServers(names);
}

/** Asks which commands are servers, and whether the tool is mostly run once. Without a terminal: none, and no. */
export async function askAboutTool(toolName: string, names: Required<Names>): Promise<Answers> {
  const longRunning = await askForServers(names);
  return { longRunning, isRunOnce: await confirm(`Do most people run ${toolName} only once, as with a scaffolder?`) };
}
