// Finds the commands that a help text lists, with their aliases.
import { endOfTerm, type HelpRow, type HelpSection, isLiteral, usageRowsOf } from './help-layout.js';

/** A command with all its words, such as `db migrate`. The name `''` stands for the tool without a command. */
export interface ListedCommand {
  readonly name: string;
  readonly aliases: readonly string[];
}

const WORD = String.raw`[a-z][\w-]*(?::[\w-]+)*`;
/** A command's words and its aliases, as in `db migrate`, `list|ls`, `list, ls` and `list (ls)`. */
const NAMES = new RegExp(
  String.raw`^(${WORD}(?: ${WORD})*)((?: ?[|,/] ?${WORD})*(?: \(${WORD}(?:, ?${WORD})*\))?),?(?= |$)`,
);

const wordsIn = (text: string): string[] => text.match(new RegExp(WORD, 'g')) ?? [];

const COMMANDS_HEADING = /commands\b|^topics$|^(sub)?command$|command>? is one of/i;
const ABOUT_COMMANDS = /(options|flags|examples?)$|^(examples?|run|try|use)\b/i;
const OTHER_HEADING =
  /usage|synopsis|option|flag|argument|positional|example|environment|variable|alias|exit|file|note/i;
const COMMAND_PLACEHOLDER = /[<[](sub-?)?(command|cmd)s?[>\]]|\bCOMMAND\b/;

/** Returns the rows that list commands: those under a heading such as "Commands", and those that are grouped by theme. */
export function commandRowsOf(sections: readonly HelpSection[]): HelpRow[] {
  const isNamed = ({ heading }: HelpSection): boolean =>
    COMMANDS_HEADING.test(heading) && !ABOUT_COMMANDS.test(heading);
  const [namedRow] = sections.filter(isNamed).flatMap(({ rows }) => rows);
  const usages = usageRowsOf(sections).map(({ term }) => term);

  function isTheme({ heading, rows }: HelpSection): boolean {
    if (!namedRow) return !OTHER_HEADING.test(heading) && usages.some((usage) => COMMAND_PLACEHOLDER.test(usage));
    // Commander prints its groups beside "Commands", and aligns all their descriptions.
    const isCommander = usages.some((usage) => usage.includes('[options] [command]'));
    return isCommander && heading !== 'Arguments' && rows[0]?.column === namedRow.column;
  }
  return sections.flatMap((section) => {
    if (isNamed(section)) return section.rows;
    return section.heading && isTheme(section) ? section.rows.filter(({ description }) => description !== '') : [];
  });
}

/** Splits a call such as `$ npx bin/acme build` into the program's file name and the words after it. */
function splitCall(term: string): { program: string; rest: string } {
  const [, program = '', rest = ''] = /^(?:\$ )?(?:npx |node )?(?:\S*[/\\])?(\S+) ?(.*)/.exec(term) ?? [];
  return { program, rest };
}

/** Returns `term` without the name of the tool in front, or `undefined` if it does not start with one of `programs`. */
function afterProgram(term: string, programs: readonly string[]): string | undefined {
  const { program, rest } = splitCall(term);
  return programs.includes(program) ? rest : undefined;
}

/** Reads the command or commands of one row. It returns none for a sentence. */
function commandsOfRow(term: string, description: string, isCall: boolean): ListedCommand[] {
  if (/^[<[]/.test(term) || term === '') return description ? [{ name: '', aliases: [] }] : [];
  const [matched = '', name, others = ''] = NAMES.exec(term) ?? [];
  if (!name) return [];
  const rest = term.slice(matched.length);
  const hasArguments = /^ ([<[{-]|\(\S*[-|]|[A-Z]{2})/.test(rest);
  // The description of the longest command can follow after a single space.
  const isDescribed = description !== '' || (/^ [A-Z]/.test(rest) && !name.includes(' '));
  if (!isDescribed && !isCall && (name.includes(' ') || rest !== '') && !hasArguments) return [];

  const aliasesIn = (text: string): string[] => wordsIn(text).map((alias) => name.replace(/\S+$/, alias));
  const spellings = [name, ...aliasesIn(others)];
  // A line of names with commas and nothing else lists commands, as npm's help does.
  if (!isDescribed && rest === '' && term.includes(',')) return spellings.map((each) => ({ name: each, aliases: [] }));
  // People put the abbreviation first, as in `i, install`. Commander's `ls|list` starts with the name.
  if (others.startsWith(',')) spellings.sort((a, b) => b.length - a.length);
  const [first = name, ...aliases] = spellings;
  const [, stated = ''] = /[[(]alias(?:es)?: ?([^\])]*)/i.exec(description) ?? [];
  const command = { name: first, aliases: [...aliases, ...aliasesIn(stated)] };
  // yargs marks the command that runs if none is typed.
  return /\[default\]/.test(description) ? [command, { name: '', aliases: [] }] : [command];
}

function commandsOfRows(rows: readonly HelpRow[], programs: readonly string[]): ListedCommand[] {
  const described = rows.filter(({ description }) => description !== '');
  // yargs starts each line of its command list with the tool's name, as in `acme build`. If only a few lines start so,
  // that word is a command that is named like the tool.
  const calls = described.filter(({ term }) => afterProgram(term, programs) !== undefined);
  const areCalls = described.length === 0 || calls.length > described.length / 2;
  const isRightAligned = new Set(described.map(endOfTerm)).size === 1;
  const parents: { column: number; name: string }[] = [];
  return rows.flatMap(({ term, description, indent }) => {
    const call = areCalls ? afterProgram(term, programs) : undefined;
    if (areCalls && calls.length > 0 && call === undefined) return [];
    const commands = commandsOfRow(call ?? term, description, call !== undefined);
    // A command that is indented under another is its subcommand. In `i, install` the name starts after the comma.
    const afterAbbreviation = term.indexOf(`, ${commands[0]?.name}`);
    const column = afterAbbreviation < 0 ? indent : indent + afterAbbreviation + 2;
    while ((parents.at(-1)?.column ?? -1) >= column) parents.pop();
    const parent = isRightAligned ? '' : (parents.at(-1)?.name ?? '');
    const whole = commands.map((command) => under(parent, command));
    if (whole[0]) parents.push({ column, name: whole[0].name });
    return whole;
  });
}

/** Reads commands from usage lines, for a help with no list: `acme build [FILE]` on each line, or `acme <build|test>`. */
function commandsOfUsage(usages: readonly string[]): ListedCommand[] {
  const names = usages.flatMap((usage) => {
    const operands = usage.replace(/^(\[(-|options|flags)[^\]]*\] ?)+/i, '');
    const [, alternatives] = /^[<[({]?([\w:-]+(?: ?[|,] ?[\w:-]+)+)/.exec(operands) ?? [];
    const words = alternatives?.split(/ ?[|,] ?/);
    if (words) return words.every(isLiteral) ? words : [];
    const typed = NAMES.exec(operands)?.[1]?.split(' ') ?? [];
    const end = typed.findIndex((word) => !isLiteral(word) || word.includes('_'));
    return typed.slice(0, end < 0 ? undefined : end).join(' ') || [];
  });
  // A single word is as likely to be a placeholder.
  return new Set(names).size > 1 ? names.map((name) => ({ name, aliases: [] })) : [];
}

/** Puts the words of `parent` in front of a command from its help, unless the help has done so, as yargs and oclif do. */
function under(parent: string, { name, aliases }: ListedCommand): ListedCommand {
  const isWhole = parent === '' || `${name.replaceAll(':', ' ')} `.startsWith(`${parent.replaceAll(':', ' ')} `);
  const whole = (words: string): string => (isWhole ? words : `${parent} ${words}`.trim());
  return { name: whole(name), aliases: aliases.map(whole) };
}

/** Shortens `delete id` to `delete`. It keeps `config path` if another command starts with `config` too. */
function withoutOperand(command: ListedCommand, all: readonly ListedCommand[]): ListedCommand {
  const [first = '', ...rest] = command.name.split(' ');
  const isGroup = all.some((other) => other !== command && other.name.split(' ')[0] === first);
  return isGroup || rest.every(isLiteral) ? command : { name: first, aliases: [] };
}

/** Returns the subcommands of `parent` among the commands that its help lists. */
function subcommandsOf(parent: string, listed: readonly ListedCommand[]): ListedCommand[] {
  // yargs and oclif list whole names, as in `db seed`.
  const isWhole = ({ name }: ListedCommand): boolean => name === parent || name.startsWith(`${parent} `);
  if (listed.every(isWhole)) return [...listed];
  // A command with no help of its own prints that of the tool or of its group, which lists the command itself.
  const isItself = ({ name }: ListedCommand): boolean =>
    ` ${parent}`.endsWith(` ${name}`) || parent.startsWith(`${name} `);
  if (listed.some((command) => isWhole(command) || isItself(command))) return [];
  return listed.map((command) => under(parent, command));
}

/** Returns `command` with the aliases that oclif lists in its help. An alias shows the same help, and gets none. */
function aliasesOf(command: string, sections: readonly HelpSection[], programs: readonly string[]): ListedCommand[] {
  const rows = sections.find(({ heading }) => heading === 'ALIASES')?.rows ?? [];
  const aliases = rows.flatMap(({ term }) => NAMES.exec(afterProgram(term, programs) ?? '')?.[1] ?? []);
  return aliases.length === 0 || aliases.includes(command) ? [] : [{ name: command, aliases }];
}

/**
 * Returns the commands that a help text lists.
 * @param parent The command whose help this is, or `''` for the tool's own.
 * @param programs The names by which the help may call the tool.
 */
export function commandsIn(
  sections: readonly HelpSection[],
  parent: string,
  programs: readonly string[],
): ListedCommand[] {
  const usageTerms = usageRowsOf(sections).map(({ term }) => term);
  // A parser can be given a name that is neither the command's nor the file's.
  const allPrograms = [...programs, splitCall(usageTerms[0] ?? '').program];
  const listed = commandsOfRows(commandRowsOf(sections), allPrograms);
  if (parent !== '') return [...subcommandsOf(parent, listed), ...aliasesOf(parent, sections, allPrograms)];

  const usages = usageTerms.flatMap((term) => afterProgram(term, allPrograms) ?? []);
  const commands = listed.length > 0 ? listed.map((each) => withoutOperand(each, listed)) : commandsOfUsage(usages);
  const firstWords = commands.map(({ name }) => name.split(' ')[0]);
  const needsCommand = (usage: string): boolean =>
    COMMAND_PLACEHOLDER.test(usage) || usage.split(/[^\w:-]+/).some((word) => word && firstWords.includes(word));
  const runsAlone = usages.some((usage) => /^[<[]/.test(usage) && !/--help/.test(usage) && !needsCommand(usage));
  return runsAlone ? [{ name: '', aliases: [] }, ...commands] : commands;
}
