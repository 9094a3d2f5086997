import { expect, it } from 'vitest';
import { markerFiles, stateFolder } from '../../src/consent/locations.js';
import { agentOf } from '../../src/environment/agents.js';
import { isCi } from '../../src/environment/ci.js';
import { classify } from '../../src/environment/kind.js';
import { containerExitsWithHost } from '../../src/environment/lifetime.js';
import { isAutomated } from '../../src/environment/occasion.js';
import { installMethodOf, launchSourceOf } from '../../src/environment/provenance.js';

const bare = { env: {}, platform: 'linux', ci: false, containerFiles: false, terminal: false };

it.each([
  ['cloud_ide', { env: { CODESPACES: 'true' }, ci: true, containerFiles: true }],
  ['ci', { ci: true, containerFiles: true }],
  ['container', { containerFiles: true, terminal: true }],
  ['container', { env: { KUBERNETES_SERVICE_HOST: 'x' } }],
  ['container', { env: { container: 'podman' } }],
  ['interactive', { terminal: true }],
  ['interactive', { env: { WAYLAND_DISPLAY: 'wayland-0' } }],
  ['headless', {}],
  ['unknown', { platform: 'darwin' }],
])('env_kind is %s for %j', (kind, surroundings) => {
  const { env_kind, env_markers } = classify({ ...bare, ...surroundings });
  expect(env_kind).toBe(kind);
  expect(Object.values(env_markers).map((marker) => typeof marker)).toEqual(Array(5).fill('boolean'));
});

it.each([
  [{ JENKINS_URL: 'x', BUILD_ID: '1' }, true],
  [{ VERCEL: '1' }, true],
  [{ NODE: '/app/.heroku/node/bin/node' }, true],
  [{ CI: 'false', GITHUB_ACTIONS: 'true' }, true],
  [{ CI: 'False' }, false],
  [{ JENKINS_URL: 'x' }, false],
  [{ RUN_ID: '1', BUILD_NUMBER: '2', NODE: '/usr/bin/node' }, false],
])('CI for %j is %s', (env, expected) => expect(isCi(env)).toBe(expected));

it('names agents from a closed list', () => {
  expect([{ CURSOR_AGENT: '1' }, { AI_AGENT: 'kims-bot' }, { CURSOR_TRACE_ID: 'x' }].map(agentOf)).toEqual([
    'cursor',
    'other',
    'none',
  ]);
});

it.each([
  ...['ROO_ACTIVE=true', 'WINDSURF_CASCADE_TERMINAL=1', 'TRAE_AI_SHELL_ID=7', 'GROK_AGENT=1', 'KILOCODE_FEATURE=cli'],
  ...['IFLOW_CLI=1', 'PI_CODING_AGENT=true', 'OPENCODE_SESSION_ID=a', 'AWS_EXECUTION_ENV=AmazonQ-For-CLI Version/1.2'],
])('takes %s for an agent, on a terminal too', (variable) => {
  const env = Object.fromEntries([variable.split('=')]);
  expect([agentOf(env, false), agentOf(env, true)]).not.toContain('none');
});

it.each([
  'GROK_AGENT=/etc/grok/reviewer.md',
  'KILOCODE_FEATURE=vscode-extension',
  'AWS_EXECUTION_ENV=CloudShell',
  'OPENCODE=1',
  'OPENCODE_CLIENT=desktop',
  'AGENT=other',
])('takes %s on a terminal for a person', (variable) => {
  expect(agentOf(Object.fromEntries([variable.split('=')]), true)).toBe('none');
});

it.each([
  [true, { words: ['--get-yargs-completions', 'b'] }],
  [true, { env: { _ACME_COMPLETE: 'zsh' } }],
  [false, { env: { npm_lifecycle_event: 'build', npm_execpath: 'npm', GIT_EDITOR: 'vi' } }],
  [true, { env: { MAKEFLAGS: ' -j4 --jobserver-auth=3,4' } }],
  [false, { env: { MAKEFLAGS: 's -- NAME=a-j' } }],
  [true, { env: { npm_execpath: 'npm' }, terminals: [false, false, false] }],
  [false, { env: { npm_execpath: 'npm' }, terminals: [false, true, true] }],
  [true, { env: { PNPM_PACKAGE_NAME: 'web' }, terminals: [false, true, true] }],
  [false, { env: { PNPM_PACKAGE_NAME: 'web' } }],
  [true, { words: ['env', '--shell=fish'], terminals: [true, false, true] }],
  [false, { words: ['run', 'bash'] }],
])('it is %s that a program started the host, with %j', (expected, call) => {
  const usual = { env: {}, words: ['build'], prefix: 'ACME', terminals: [true, true, true] };
  const machine = { isOutputCaptured: () => false };
  expect(isAutomated({ ...usual, ...machine, ...call })).toBe(expected);
});

it.each([
  ['/usr/lib/node_modules/acme/cli.js', 'npm'],
  ['/x/.npm/_npx/1a/node_modules/acme/cli.js', 'npx'],
  ['C:\\x\\pnpm\\global\\5\\node_modules\\acme\\cli.js', 'pnpm'],
  ['/x/.config/yarn/global/node_modules/acme/cli.js', 'yarn'],
  ['/x/.bun/install/global/node_modules/acme/cli.js', 'bun'],
  ['/opt/homebrew/Cellar/acme/1.0/libexec/lib/node_modules/acme/cli.js', 'brew'],
  ['/x/src/acme/cli.js', 'unknown'],
])('%s was installed by %s', (script, method) => expect(installMethodOf(script, {})).toBe(method));

it('tells what launched the host', () => {
  expect(launchSourceOf({ XPC_SERVICE_NAME: '0' }, true)).toBe('terminal');
  expect(launchSourceOf({ npm_lifecycle_event: 'postinstall' }, true)).toBe('installer');
  expect(launchSourceOf({ XPC_SERVICE_NAME: 'com.example.acme' }, false)).toBe('login_item');
  expect(launchSourceOf({}, false)).toBe('unknown');
});

it.each([
  [true, ['node cli.js']],
  [true, ['/sbin/docker-init -- acme', 'node cli.js']],
  [true, ['/bin/sh -c build', 'npm run build', 'sh -c acme', 'node cli.js']],
  [true, ['bash entrypoint.sh', 'node cli.js']],
  [false, ['bash', 'node cli.js']],
  [false, ['tini -- bash', '-bash -l', 'node cli.js']],
  [false, ['/sbin/init splash', 'node cli.js']],
  [false, ['sh -c sshd', 'sshd -D', 'sh -c acme', 'node cli.js']],
])('everything ends with the host: %s, under %j', (expected, chain) => {
  const lookUp = (pid) => chain[pid - 1] && { parent: pid - 1, command: chain[pid - 1].split(' ') };
  expect(containerExitsWithHost(chain.length, lookUp)).toBe(expected);
});

it('takes a container entered by docker exec for one that stays', () => {
  expect(containerExitsWithHost(9, () => ({ parent: 0, command: ['sh', '-c', 'sleep'] }))).toBe(false);
});

it("uses each platform's per-user folder", () => {
  const folder = (env, platform) =>
    stateFolder('acme', 'ACME', { HOME: '/h', ...env }, platform).root.replaceAll('\\', '/');
  expect(folder({ XDG_CONFIG_HOME: 'relative' }, 'linux')).toBe('/h/.config/acme-telemetry');
  expect(folder({ XDG_CONFIG_HOME: '/c' }, 'linux')).toBe('/c/acme-telemetry');
  expect(folder({}, 'darwin')).toBe('/h/Library/Application Support/acme-telemetry');
  expect(folder({ LOCALAPPDATA: '/l' }, 'win32')).toBe('/l/acme-telemetry');
  expect(markerFiles('/a/b', { HOME: '/h' }, 'linux').map((file) => file.replaceAll('\\', '/'))).toEqual(
    ['/a/b', '/a', '', '/h', '/etc'].map((at) => `${at}/.do-not-track`),
  );
});
