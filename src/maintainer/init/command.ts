import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { prefixOf } from '../../engine/settings.js';
import { ships } from '../../events/shipped.js';
import { codeOf } from '../../platform/attempt.js';
import { isObject } from '../../platform/json.js';
import { quoteForShell } from '../../terminal/shell.js';
import { listed, paragraphs, print, wrap } from '../../terminal/text.js';
import { loadSettings } from '../declaration.js';
import { CliError, type Tool } from '../tool.js';
import { type FoundNames, namesOf, undeclaredIn } from './names.js';
import { readPackage, type ToolPackage } from './package.js';
import { askAboutTool, mayReadSubcommands } from './questions.js';
import { commandNamesIn, type Listing, readHelp, withSubcommands } from './read-help.js';
import { entryLinesOf, fileNameFor, sourceOf } from './source.js';

const existingDeclaration = (): string | undefined =>
  ['telemetry.mjs', 'telemetry.cjs'].find((file) => fs.lstatSync(file, { throwIfNoEntry: false }));

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Reads the tool's help, and that of its commands if the maintainer allows it. `isRead` is false if it gave no help. */
async function readAllHelp(tool: ToolPackage, subcommands: boolean): Promise<Listing & { isRead: boolean }> {
  const top = await readHelp(tool);
  const isRead = top.problems.length === 0 || top.commands.length + top.flags.length > 0;
  const commands = commandNamesIn(top);
  if (commands.length === 0) return { ...top, isRead };
  if (subcommands || (await mayReadSubcommands(tool.name, commands)))
    return { ...(await withSubcommands(tool, top)), isRead };
  const problem = `The help of the commands was not read, so their own flags and subcommands are unknown. To list
    them: npx askfirst init --check --subcommands`;
  return { ...top, isRead, problems: [...top.problems, problem] };
}

function notesOn(tool: ToolPackage, { ambiguous }: FoundNames): string[] {
  return [
    tool.otherBins.length > 0 &&
      `This is for the command ${tool.name}. For ${listed(tool.otherBins, 'or')}, give its name after --bin.`,
    typeof tool.manifest.version !== 'string' && 'package.json has no "version", so 0.0.0 is sent until it has one.',
    ambiguous.length > 0 &&
      `These mean different flags in different commands, so each is recorded as it is typed: ${ambiguous.join(', ')}.`,
  ].filter((note) => note !== false);
}

function nextSteps(tool: ToolPackage, file: string): string {
  const { manifest, entryPoint } = tool;
  const commands = (...lines: string[]): string => lines.map((line) => `     ${line}`.trimEnd()).join('\n');
  const isInstalled = isObject(manifest.dependencies) && 'askfirst' in manifest.dependencies;
  const start = `node ${quoteForShell(entryPoint ?? 'ENTRY_POINT')}`;
  const steps = [
    !isInstalled && ['Add the dependency:', commands('npm install askfirst')],
    manifest.files !== undefined &&
      !ships(manifest, file) && [`Add "${file}" to "files" in package.json, or your published tool will not start.`],
    [
      `In ${entryPoint ?? 'your entry point'} (or its source, if it is built), put all that your tool does inside main:`,
      commands(...entryLinesOf(tool)),
    ],
    [
      `If your tool catches an error and exits, pass the error on first, or its code and place are not recorded. If an exit
      code only means that it found something, as with a linter, say that the run succeeded:`,
      commands(
        "telemetry.describeRun({ outcome: 'failed', error });",
        "telemetry.describeRun({ outcome: 'succeeded' });",
      ),
    ],
    [
      'See what one real command line records, and one that fails. This stores and sends nothing:',
      commands(`${prefixOf(tool.name)}_TELEMETRY_DEBUG=1 ${start} ARGUMENTS`),
    ],
    ['Start a receiver on this machine:', commands(`npx askfirst serve --declaration ${file} --data events`)],
    [
      'In another terminal, use your tool and answer y. Then see that run in a report:',
      commands(
        `${start} telemetry send`,
        `npx askfirst report events --declaration ${file} --min-installs 1 > report.html`,
      ),
    ],
  ].filter((step) => step !== false);
  return paragraphs(...steps.map(([text = '', lines], at) => paragraphs(wrap(text, `${at + 1}. `), lines)));
}

async function write(tool: ToolPackage, subcommands: boolean): Promise<number> {
  const existing = existingDeclaration();
  if (existing) {
    const advice = 'To compare it with the help: npx askfirst init --check';
    throw new CliError(`${existing} exists, so nothing was written.\n${advice}`, 1);
  }
  const listing = await readAllHelp(tool, subcommands);
  const names = namesOf(listing, tool.name);
  const file = fileNameFor(tool);
  const source = sourceOf(tool, names, await askAboutTool(tool.name, names));
  try {
    fs.writeFileSync(file, source, { flag: 'wx' });
  } catch (error) {
    throw new CliError(`${file} cannot be written (${codeOf(error)}).`, 5);
  }
  const result = listing.isRead
    ? `Wrote ${file}, with ${counted(names.commands.length, 'command')} and ${counted(names.flags.length, 'flag')}
      from the help of ${tool.name}. Read it: only what it names is recorded.`
    : `Wrote ${file}, but could not read the help of ${tool.name}. Fill in its commands and flags.`;
  const notes = [result, ...listing.problems, ...notesOn(tool, names)].map((note) => wrap(note));
  await print(process.stdout, paragraphs(...notes, nextSteps(tool, file)));
  return 0;
}

async function check(module: string | undefined, bin: string | undefined, subcommands: boolean): Promise<number> {
  const file = module ?? existingDeclaration();
  if (!file) throw new CliError('There is no telemetry.mjs or telemetry.cjs here. Name your declaration module.', 5);
  const { options } = await loadSettings(file);
  const tool = readPackage(bin, options.name);
  const listing = await readAllHelp(tool, subcommands);
  const undeclared = undeclaredIn(listing, options);
  const problems = listing.problems.map((problem) => wrap(problem));
  if (listing.isRead && undeclared.length === 0) {
    await print(process.stdout, paragraphs(`${file} declares all that the help that was read lists.`, ...problems));
    return 0;
  }
  const result = listing.isRead
    ? [`The help of ${tool.name} lists these, and ${file} does not declare them:`, ...undeclared].join('\n  ')
    : `${file} was not checked.`;
  await print(process.stderr, paragraphs(result, ...problems));
  return 1;
}

/** `askfirst init` */
export const init: Tool = {
  usage: '[--check [MODULE]] [--subcommands] [--bin NAME]',
  summary: "Write a declaration from package.json and your tool's --help",
  help: `Run it in the folder of your package.json. It runs the package's bin with
--help, in a temporary folder, and writes telemetry.mjs, or telemetry.cjs for
CommonJS. It overwrites nothing and edits no other file.

  --check         Write nothing; exit 1 if the help has a command or flag that
                  MODULE does not declare. MODULE is by default the file above.
  --subcommands   Also run each command with --help, without asking
  --bin NAME      Which command to read, if the package has several`,
  async run(args) {
    const options = { check: { type: 'boolean' }, subcommands: { type: 'boolean' }, bin: { type: 'string' } } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const { bin, subcommands = false } = values;
    if (positionals.length > (values.check ? 1 : 0))
      throw new CliError('Only --check takes a module, and only one.', 2);
    // Exiting runs the `exit` listeners that stop the tool and delete its folders. Dying of the signal would not.
    for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 }))
      process.on(signal, () => process.exit(code));
    return values.check ? check(positionals[0], bin, subcommands) : write(readPackage(bin), subcommands);
  },
};
