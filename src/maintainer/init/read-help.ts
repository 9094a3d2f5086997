// Collects the commands and flags of a tool from its help, and from the help of its subcommands.
import fs from 'node:fs';
import path from 'node:path';
import { looksLikeCompletion } from '../../arguments/no-run.js';
import { commandRowsOf, commandsIn, type ListedCommand } from './help-commands.js';
import { type ListedFlag, listedFlagsIn } from './help-flags.js';
import { sectionsOf } from './help-layout.js';
import type { ToolPackage } from './package.js';
import { type HelpOutput, runHelp } from './run-help.js';

/** The most words of a command whose help is read. It ends the search in a tool that prints new commands for any word. */
const MAX_DEPTH = 3;
const RUNS_AT_ONCE = 3;

/** What the help of a tool lists. */
export interface Listing {
  readonly commands: readonly ListedCommand[];
  readonly flags: readonly ListedFlag[];
  /** A sentence for each help that could not be read. */
  readonly problems: readonly string[];
}

/** Returns the name of each command in `listing` once. The tool without a command is not among them. */
export function commandNamesIn({ commands }: Listing): string[] {
  return [...new Set(commands.map(({ name }) => name))].filter(Boolean);
}

/** Returns true for a command that is no run of the tool: help, shell completion, or askfirst's own `telemetry`. */
function isIgnored({ name }: ListedCommand): boolean {
  const words = name.split(/[ :]/);
  return words.at(-1) === 'help' || words[0] === 'telemetry' || looksLikeCompletion(words);
}

/** Returns what the help text of the command `parent` lists. `programs` are the names by which it may call the tool. */
export function parseHelp(help: string, parent: string, programs: readonly string[]): Omit<Listing, 'problems'> {
  const sections = sectionsOf(help);
  return {
    commands: commandsIn(sections, parent, programs).filter((command) => !isIgnored(command)),
    flags: listedFlagsIn(sections, commandRowsOf(sections)),
  };
}

/** Returns the line of a failed run's output that is likeliest to name the cause. */
function causeIn({ stdout, stderr }: HelpOutput): string | undefined {
  const lines = `${stderr}\n${stdout}`.match(/\S.*/g) ?? [];
  return (lines.find((line) => /^\w*error\b/i.test(line)) ?? lines[0])?.slice(0, 200);
}

/** Reads the help of `command`, or the tool's own for `''`. */
export async function readHelp({ name, entryPoint }: ToolPackage, command = ''): Promise<Listing> {
  const nothing = (problem: string): Listing => ({ commands: [], flags: [], problems: [problem] });
  if (!entryPoint) return nothing('package.json has no "bin", so there is no help to read.');
  if (!fs.statSync(entryPoint, { throwIfNoEntry: false })?.isFile())
    return nothing(`${entryPoint}, the "bin" of package.json, does not exist. If it is built, build it first.`);

  const words = command.split(' ').filter(Boolean);
  const output = await runHelp(name, entryPoint, words);
  const programs = [name, path.basename(entryPoint), path.parse(entryPoint).name];
  // Many tools print their help on stderr, or exit with an error after it, so only the text tells whether it is help.
  const help = [output.stdout, output.stderr].find((text) =>
    /^[^\w\n]*(usage\b|--?\w.* {2}|[\w ]*commands\b[^\w\n]*$)/im.test(text),
  );
  const call = `"${[name, ...words].join(' ')} --help"`;
  if (help === undefined) {
    const cause = causeIn(output);
    return nothing(`${call} ${output.failure ?? 'listed no command or flag'}.${cause ? ` It printed: ${cause}` : ''}`);
  }
  const isCutShort = output.failure !== undefined && !output.failure.startsWith('exited');
  const problems = isCutShort ? [`${call} ${output.failure}. What it had printed was read.`] : [];
  return { ...parseHelp(help, command, programs), problems };
}

/** Returns `top` with all that the help of its commands lists, and the help of their subcommands in turn. */
export async function withSubcommands(tool: ToolPackage, top: Listing): Promise<Listing> {
  const all = { commands: [...top.commands], flags: [...top.flags], problems: [...top.problems] };
  const unread = commandNamesIn(top);
  while (unread.length > 0) {
    const parents = unread.splice(0, RUNS_AT_ONCE);
    const listings = await Promise.all(parents.map((parent) => readHelp(tool, parent)));
    for (const { commands, flags, problems } of listings) {
      all.flags.push(...flags);
      all.problems.push(...problems);
      for (const command of commands) {
        const isNew = !all.commands.some(({ name }) => name === command.name);
        if (isNew && command.name.split(' ').length <= MAX_DEPTH) unread.push(command.name);
        all.commands.push(command);
      }
    }
  }
  return all;
}
