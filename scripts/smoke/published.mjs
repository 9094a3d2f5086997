// Published tools, what a maintainer would change in each, and command lines that people type.
// Each truth is the command, its flags and the outcome, as the tool's own help and README give them.
// A third value is the output at which Ctrl-C is pressed.

const json = (value) => `${JSON.stringify(value, undefined, 2)}\n`;
const IDLE = `node -e 'console.log("up" + "!"); setInterval(() => {}, 99)'`;

const lerna = {
  parser: 'yargs',
  specs: ['cli', 'list', 'run', 'version'].map((part) => `@lerna-lite/${part}@4`),
  bin: 'lerna',
  options: {
    commands: ['changed', 'diff', 'exec', 'init', 'list', 'publish', 'run', 'version', 'watch'],
    flags: ['all', 'long', 'json', 'loglevel', 'scope', 'stream', 'push', 'yes', 'no-git-tag-version'],
    aliases: { ls: 'list', la: 'list', ll: 'list', updated: 'changed', '-a': 'all', '-l': 'long', '-y': 'yes' },
  },
  edits: [['@lerna-lite/cli/dist/cli.js', /await (lerna\(.*\));/, 'await TELEMETRY.main(() => $1);']],
  files: {
    'package.json': json({ name: 'root', private: true, workspaces: ['packages/*'] }),
    'lerna.json': json({ version: '1.0.0', packages: ['packages/*'] }),
    'packages/web/package.json': json({
      name: 'web',
      version: '1.0.0',
      scripts: { test: 'exit 3', build: 'true', dev: IDLE },
    }),
  },
  lines: [
    ['ls', 'list ok'],
    ['list -a', 'list +all ok'],
    ['ls -la', 'list +all +long ok'],
    ['--loglevel silent list --json', 'list +json +loglevel ok'],
    ['run build --scope web', 'run +scope ok'],
    ['version patch -y --no-push --no-git-tag-version', 'version +no-git-tag-version +yes ok'],
    ['run test', 'run failed'],
    ['lsit', 'other failed'],
    ['list --help', 'no run'],
    ['-v', 'no run'],
    ['run dev --stream', 'run +stream cancelled', 'up!'],
  ],
};

const knex = {
  parser: 'Commander, by the adapter',
  specs: ['knex@3'],
  bin: 'knex',
  edits: [
    [
      'knex/bin/cli.js',
      'commander.parse(process.argv);',
      `require('askfirst/commander').withTelemetry(commander, OPTIONS); commander.parseAsync(process.argv);`,
    ],
  ],
  files: {
    'knexfile.js': `module.exports = { development: { client: 'pg' } };`,
    'seeds/good.js': 'exports.seed = async () => {};',
    'broken/knexfile.js': `module.exports = { client: 'pg' };`,
    'broken/seeds/bad.js': `exports.seed = async () => { await new Promise((go) => setTimeout(go, 50)); throw new Error('no'); };`,
    'slow/knexfile.js': `module.exports = { client: 'pg' };`,
    'slow/seeds/long.js': `exports.seed = () => new Promise(() => { console.log('up!'); setInterval(() => {}, 99); });`,
  },
  lines: [
    ['seed:run', 'seed:run ok'],
    ['--env development seed:run --verbose', 'seed:run +env +verbose ok'],
    ['seed:make users -x ts', 'seed:make +x ok'],
    ['migrate:make add_users', 'migrate:make ok'],
    ['seed:run --knexfile broken/knexfile.js', 'seed:run +knexfile failed'],
    ['migrate:status', 'migrate:list failed'],
    ['migrate:make', 'migrate:make failed'],
    ['migrate:lastest', 'other failed'],
    ['migrate:latest --help', 'no run'],
    ['-V', 'no run'],
    ['--cwd slow seed:run', 'seed:run +cwd cancelled', 'up!'],
  ],
};

const bumpp = {
  parser: 'cac',
  specs: ['bumpp@11'],
  bin: 'bumpp',
  options: {
    commands: ['bumpp'],
    flags: ['all', 'commit', 'no-commit', 'tag', 'no-tag', 'push', 'yes', 'recursive', 'quiet', 'preid', 'execute'],
    aliases: {
      '-a': 'all',
      '-c': 'commit',
      '-t': 'tag',
      '-p': 'push',
      '-y': 'yes',
      '-r': 'recursive',
      '-q': 'quiet',
      '-x': 'execute',
    },
  },
  edits: [
    ['bumpp/bin/bumpp.mjs', /^main\(\)/m, 'TELEMETRY.main(main)'],
    // It ends with 1 after Ctrl-C at its own prompt.
    [
      'bumpp/dist/config-*.mjs',
      /if \(!newVersion\) (process.*;)/,
      `if (!newVersion) { TELEMETRY.describeRun({ outcome: 'cancelled' }); $1 }`,
    ],
  ],
  files: { 'package.json': json({ name: 'web', version: '1.0.0' }) },
  lines: [
    ['patch -y --no-push', 'bumpp +yes ok'],
    ['minor --yes --no-push --no-tag --no-commit', 'bumpp +no-commit +no-tag +yes ok'],
    ['patch -ryq --no-push', 'bumpp +quiet +recursive +yes ok'],
    ['prerelease --preid rc -y -c release --no-push', 'bumpp +commit +preid +yes ok'],
    ['2.0.0 -ay --no-push -x true', 'bumpp +all +execute +yes ok'],
    ['patch -y --no-push -x false', 'bumpp +execute +yes failed'],
    ['--release pacth -y --no-push', 'bumpp +yes failed'],
    ['--help', 'no run'],
    ['-v', 'no run'],
    ['--no-push', 'bumpp cancelled', 'custom'],
  ],
};

const mockoon = {
  parser: 'oclif',
  specs: ['@mockoon/cli@9'],
  bin: 'mockoon-cli',
  options: {
    commands: ['dockerize', 'export', 'import', 'mcp', 'start', 'validate'],
    flags: ['data', 'input', 'output', 'prettify', 'port', 'hostname', 'disable-log-to-file'],
    aliases: {
      '-d': 'data',
      '-i': 'input',
      '-o': 'output',
      '-p': 'port',
      '-l': 'hostname',
      '-X': 'disable-log-to-file',
    },
  },
  edits: [['@mockoon/cli/bin/run.js', /await (oclif\.execute\(.*\));/, 'await TELEMETRY.main(() => $1);']],
  files: {
    'api.json': json({ openapi: '3.0.0', info: { title: 'Shop', version: '1' }, paths: {} }),
    'empty.json': '{}',
  },
  lines: [
    ['import -i api.json -o mock.json', 'import +input +output ok'],
    ['import --input=api.json --output=mock.json --prettify', 'import +input +output +prettify ok'],
    ['validate -d mock.json', 'validate +data ok'],
    ['export -i mock.json -o again.json', 'export +input +output ok'],
    ['validate -d empty.json', 'validate +data failed'],
    ['start', 'start failed'],
    ['strat -d mock.json', 'other +data failed'],
    ['help start', 'no run'],
    ['start -h', 'no run'],
    ['--version', 'no run'],
    // Ctrl-C is how its server is meant to be stopped: it shuts down, and ends with 0.
    ['start -Xd mock.json -l 127.0.0.1 -p 43981', 'start +data +disable-log-to-file +hostname +port ok', 'started'],
  ],
};

const svgo = {
  parser: 'Commander, by main',
  specs: ['svgo@4'],
  bin: 'svgo',
  options: {
    commands: ['svgo'],
    flags: [
      'input',
      'output',
      'folder',
      'precision',
      'multipass',
      'pretty',
      'recursive',
      'quiet',
      'no-color',
      'config',
    ],
    aliases: { '-i': 'input', '-o': 'output', '-f': 'folder', '-p': 'precision', '-r': 'recursive', '-q': 'quiet' },
  },
  edits: [
    ['svgo/bin/svgo.js', 'program.parseAsync(process.argv)', 'TELEMETRY.main(() => program.parseAsync(process.argv))'],
  ],
  files: {
    'icons/a.svg': '<svg xmlns="http://www.w3.org/2000/svg"><g/></svg>',
    'bad.svg': '<svg><g></svg>',
    'slow.mjs': `console.log('up!'); await new Promise(() => setInterval(() => {}, 99));`,
  },
  lines: [
    ['icons/a.svg', 'svgo ok'],
    ['-i icons/a.svg -o -', 'svgo +input +output ok'],
    ['-rqf icons', 'svgo +folder +quiet +recursive ok'],
    ['--multipass -p 2 icons/a.svg --no-color', 'svgo +multipass +no-color +precision ok'],
    ['bad.svg', 'svgo failed'],
    ['--prety icons/a.svg', 'svgo failed'],
    ['--config missing.mjs icons/a.svg', 'svgo +config failed'],
    ['-h', 'no run'],
    ['--version', 'no run'],
    ['--config slow.mjs icons/a.svg', 'svgo +config cancelled', 'up!'],
  ],
};

export const PUBLISHED = { lerna, knex, bumpp, mockoon, svgo };
