import { expect, it } from 'vitest';
import { namesOf, undeclaredIn } from '../../../src/maintainer/init/names.js';
import { parseHelp } from '../../../src/maintainer/init/read-help.js';

const listingOf = (help, parent = '') => ({ ...parseHelp(help, parent, ['acme']), problems: [] });
const found = (help, parent?) => namesOf(listingOf(help, parent), 'acme');

it.each([
  ['-p --port  Port', ['port'], { '-p': 'port' }],
  ['--port, -p <n>\tPort', ['port'], { '-p': 'port' }],
  ['-p,  --port    Port', ['port'], { '-p': 'port' }],
  ['-p | --port=PORT  Port', ['port'], { '-p': 'port' }],
  ['-o FILE, --out FILE  Output', ['out'], { '-o': 'out' }],
  ['-S --tls --ssl   Secure', ['tls'], { '-S': 'tls', '--ssl': 'tls' }],
  ['-e, --ext ......... extensions, as with --other', ['ext'], { '-e': 'ext' }],
  ['--ws, --workspace  Where', ['workspace'], { '--ws': 'workspace' }],
  ['-I DIR [DIR ...], --include DIR [DIR ...]', ['include'], { '-I': 'include' }],
  ['It runs git with\n--foreign afterwards.\n\n--own does it', ['own'], {}],
  ['--cors[=headers]  Enable', ['cors'], {}],
  ['--a-very-long-name Its description, after one space', ['a-very-long-name'], {}],
  ['--[no-]color  Colours', ['color', 'no-color'], {}],
  ['--color, --no-color  Colours', ['color', 'no-color'], {}],
  ['-a  Address\n-name  With one dash', ['a', 'name'], { '-name': 'name' }],
  ['--dry - Print only\n--force: Overwrite', ['dry', 'force'], {}],
  ['--long <file>\n    Reads it as\n    --other does\n--next\n    More', ['long', 'next'], {}],
  ['--  Ends the options\n-h  Show help\n-v  Print the version\n--no-telemetry  Off\n--version  V', [], {}],
  ['-h, --host <name>  Host\n-v  Verbose\n--version <n>  Which to get', ['host', 'v', 'version'], { '-h': 'host' }],
])('reads the flags of %j', (rows, flags, aliases) => {
  const help = `Usage: acme [options]\n\nOptions:\n${rows.replace(/^/gm, '  ')}\n`;
  for (const text of [help, help.replaceAll('\n', '\r\n')])
    expect(found(text)).toEqual({ commands: ['acme'], flags, aliases, flagValues: {}, ambiguous: [] });
});

it.each([
  ['--mode <dev|prod>  Mode', ['dev', 'prod']],
  ['--mode=dev|prod  Mode', ['dev', 'prod']],
  ['--mode {dev,prod}  Mode', ['dev', 'prod']],
  ['--mode <m>  Mode, one of: dev, test or prod. Others fail.', ['dev', 'test', 'prod']],
  ['--mode=<option>  [default: dev] Mode\n                 <options: dev|prod>', ['dev', 'prod']],
  ['--mode <m>  [string | boolean] dev | prod', ['dev', 'prod']],
  ['--mode <file|directory|glob>  What to read', undefined],
  ['--mode <m>  Reads it, as in: cat data | acme', undefined],
  ['--mode <NAME|PATH>  What to read', undefined],
  ['--mode <m>  The branch (default: main | master)', undefined],
  ['--mode <m>  Use one of the modes, or none', undefined],
])('reads the values of %j', (row, values) => {
  expect(found(`Options:\n  ${row}`).flagValues.mode).toEqual(values);
});

it.each([
  [
    'Commands:\n  build <dir>  Build\n  db migrate   Migrate\n  help  Help\n  telemetry  Ours\n  completion  Shell',
    ['build', 'db migrate'],
  ],
  ['COMMANDS\n  build\n  test [--watch]\n\n  Run acme help for more.\n  see the site for more', ['build', 'test']],
  ['where <command> is one of:\n  - build - Builds\n  - clean - Cleans', ['build', 'clean']],
  ['All commands:\n\n    add, audit, bugs,\n    cache, ci', ['add', 'audit', 'bugs', 'cache', 'ci']],
  [
    'Commands:\n  db          Database\n    seed      Seed it, and then\n              exit\n  run         Run',
    ['db', 'db seed', 'run'],
  ],
  ['Commands:\n  Project:\n    init  Start\n  Cloud:\n    push  Send\nExamples:\n  acme made-up  No', ['init', 'push']],
  [
    'Usage: acme <command>\n\nManage:\n      add      Add\n   i, install  Install\n      prune    Prune\nEnvironment:\n  debug  No',
    ['add', 'install', 'prune'],
  ],
  ['Usage:\n  acme build [dir]\n  acme db seed\n  acme --help', ['build', 'db seed']],
  ['usage: acme [-q] {build,test} ...', ['build', 'test']],
  ['Usage:\n  $ acme folder_name\n  $ acme file\n  $ acme --version', ['acme']],
  ['These are common commands:\n\nstart an area (see also: acme help it)\n   clone  Clone', ['clone']],
  ['Commands:\n  init  Start\n\nRun these commands next:\n  npm start  Run it', ['init']],
  [
    'Commands:\n  delete id    Delete\n  config get   Get\n  config path  Where',
    ['delete', 'config get', 'config path'],
  ],
  ['Available Commands:\n  get          get it\n  port-forward forward local ports', ['get', 'port-forward']],
  [
    '━━━ General commands ━━━━\n\n  acme add [--json]\n    add it\n\n  acme run\n    run it\n\nYou can use\nthe -h flag.',
    ['add', 'run'],
  ],
  ['Usage: acme [files...]\n\nCommands:\n  init  Start', ['acme', 'init']],
  ['Usage: acme [command]\n\nCommands:\n  acme  The same name\n  init  Start', ['acme', 'init']],
  ['Usage: acme <file>\n\nFormats:\n  json  As JSON\n  yaml  As YAML', ['acme']],
])('reads the commands of %j', (help, commands) => {
  expect(found(help).commands).toEqual(commands);
});

it('reads flags that only a usage line has, and none from examples', () => {
  const help =
    'usage: acme [-q | -v] [-o|--out <file>] [--mode <dev|prod>] [-h]\n       git diff --staged | acme\n\nExamples:\n  acme | grep \\\n  --foreign';
  expect(found(help)).toMatchObject({ flags: ['q', 'v', 'out', 'mode'], flagValues: { mode: ['dev', 'prod'] } });
});

it.each([
  ['Commands:\n  seed|s  Seed', ['db seed'], { 'db s': 'db seed' }],
  ['Commands:\n  acme db seed  Seed  [aliases: s]', ['db seed'], { 'db s': 'db seed' }],
  ['Commands:\n  db id  Database\n  build  Build', ['acme'], {}],
  ['COMMANDS\n  db:seed  Seed', ['db:seed'], {}],
  ['Commands:\n  db     Database\n  build  Build', ['acme'], {}],
])('puts what the help of a command lists under it, once: %j', (help, commands, aliases) => {
  expect(found(help, 'db')).toMatchObject({ commands, aliases });
});

it('makes no alias of a letter that has two meanings, and records it as typed', () => {
  const listing = listingOf('Options:\n  -p, --port  Port\n\nOther options:\n  -p, --pretty  Pretty');
  expect(namesOf(listing, 'acme')).toMatchObject({ flags: ['port', 'pretty', 'p'], aliases: {}, ambiguous: ['-p'] });
  expect(undeclaredIn(listing, { flags: ['port', 'pretty'] })).toEqual([]);
});

it('names each spelling that a run would not record', () => {
  const listing = listingOf(
    'Commands:\n  db  D\n  list|ls  L\n  new  N\nOptions:\n  -w, --watch  W\n  --dry-run  D\n  --mode  M',
  );
  const declared = { commands: ['db seed', 'list'], flags: ['watch', 'dryRun'], flagValues: { mode: ['a'] } };
  expect(undeclaredIn(listing, declared)).toEqual(['ls', 'new', '-w']);
  expect(undeclaredIn(listing, namesOf(listing, 'acme'))).toEqual([]);
});
