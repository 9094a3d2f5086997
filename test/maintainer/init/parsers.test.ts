// Made-up tools are defined with real parsers. `init` must find in their help exactly what was defined.
import { stripVTControlCharacters } from 'node:util';
import { cac } from 'cac';
import { renderUsage } from 'citty';
import { Command, Option } from 'commander';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import yargs from 'yargs';
import { namesOf } from '../../../src/maintainer/init/names.js';
import { parseHelp } from '../../../src/maintainer/init/read-help.js';

const word = fc.stringMatching(/^[b-df-gj-np-tw-z][aeiou][b-df-gj-np-tw-z][aeiou]z$/);
const name = fc.array(word, { minLength: 1, maxLength: 4 }).map((words) => words.join('-'));
/** Descriptions wrap, and mention things that are not the tool's flags or commands. */
const description = fc
  .array(
    fc.constantFrom('reads', 'the', 'files,', 'as', 'git', '--foreign', '-Z', 'does:', 'Options:', 'a | B', '(see)'),
    {
      maxLength: 40,
      size: 'max',
    },
  )
  .map((words) => ['It', ...words].join(' '));
const choices = fc.option(fc.uniqueArray(word, { minLength: 2, maxLength: 12 }), { nil: undefined, freq: 2 });

const tools = fc
  .tuple(
    fc.uniqueArray(name, { minLength: 14, maxLength: 14 }),
    fc.array(fc.record({ description, choices, hasShort: fc.boolean() }), { minLength: 1, maxLength: 6 }),
    fc.array(fc.record({ description, hasAlias: fc.boolean() }), { maxLength: 4 }),
  )
  .map(([names, flags, commands]) => ({
    flags: flags.map((flag, at) => ({ ...flag, name: names[at], short: flag.hasShort ? 'abcdef'[at] : undefined })),
    commands: commands.map((each, at) => ({
      ...each,
      name: names[6 + at],
      alias: each.hasAlias ? names[10 + at] : undefined,
    })),
  }));

const spellingOf = ({ name, short, choices }) => `${short ? `-${short}, ` : ''}--${name}${choices ? ' <value>' : ''}`;

const HELP_BY = {
  commander({ flags, commands }) {
    const program = new Command('acme').version('1.0.0').configureHelp({ helpWidth: 100, minWidthToWrap: 20 });
    for (const flag of flags) {
      const option = new Option(spellingOf(flag), flag.description);
      program.addOption(flag.choices ? option.choices(flag.choices).default(flag.choices[0]) : option);
    }
    for (const { name, alias, description } of commands)
      program
        .command(`${name} [file]`)
        .description(description)
        .helpGroup(alias ? 'Files:' : 'Commands:')
        .aliases(alias ? [alias] : []);
    return program.helpInformation();
  },
  yargs({ flags, commands }) {
    const parser = yargs([]).scriptName('cli.js').locale('en').wrap(null);
    for (const { name, short, description, choices } of flags)
      parser.option(name, { alias: short, description, choices });
    for (const { name, alias, description } of commands)
      parser.command([`${name} [file]`, ...(alias ? [alias] : [])], description);
    return parser.getHelp();
  },
  cac({ flags, commands }) {
    const cli = cac('acme').help().version('1.0.0');
    for (const flag of flags) cli.option(spellingOf(flag), flag.description);
    for (const { name, description } of commands) cli.command(`${name} [file]`, description);
    const printers = [vi.spyOn(console, 'info'), vi.spyOn(console, 'log')].map((spy) =>
      spy.mockImplementation(() => {}),
    );
    cli.outputHelp();
    const help = printers.flatMap((spy) => spy.mock.calls).join('\n');
    vi.restoreAllMocks();
    return help;
  },
  citty({ flags, commands }) {
    const args = flags.map(({ name, short, description, choices }) => [
      name,
      { alias: short, description, ...(choices ? { type: 'enum', options: choices } : { type: 'boolean' }) },
    ]);
    const subCommands = commands.map(({ name, alias, description }) => [name, { meta: { description, alias } }]);
    return renderUsage({
      meta: { name: 'acme', description: 'Builds things' },
      args: Object.fromEntries(args),
      subCommands: commands.length > 0 ? Object.fromEntries(subCommands) : undefined,
    });
  },
};

it.each(Object.keys(HELP_BY))('finds exactly the names that were given to %s', (parser) =>
  fc.assert(
    fc.asyncProperty(tools, async (tool) => {
      const help = stripVTControlCharacters(await HELP_BY[parser](tool));
      const found = namesOf({ ...parseHelp(help, '', ['acme']), problems: [] }, 'acme');
      // cac's help shows neither the aliases of commands nor values.
      const commands = tool.commands.map(({ name, alias }) => (alias && parser !== 'cac' ? [name, alias] : [name]));
      const valued = tool.flags.filter(({ choices }) => choices && parser !== 'cac');
      const aliasesOf = (target) => Object.keys(found.aliases).filter((alias) => found.aliases[alias] === target);

      expect(found.commands.map((each) => [each, ...aliasesOf(each)].sort()).sort(), help).toEqual(
        commands.length > 0 ? commands.map((names) => names.sort()).sort() : [['acme']],
      );
      expect(found.flags.map((each) => [each, ...aliasesOf(each)]).sort(), help).toEqual(
        tool.flags.map(({ name, short }) => (short ? [name, `-${short}`] : [name])).sort(),
      );
      expect(found.flagValues, help).toEqual(Object.fromEntries(valued.map(({ name, choices }) => [name, choices])));
    }),
    { numRuns: 150 },
  ),
);
