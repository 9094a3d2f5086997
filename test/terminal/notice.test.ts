// A short notice must not promise more than a long one.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { termsOf } from '../../src/consent/declared-terms.js';
import { openQuestion } from '../../src/consent/question.js';
import { settingsOf } from '../../src/engine/settings.js';
import { field, otlp } from '../../src/index.js';
import { changesNotice, detailsOf, fullNotice } from '../../src/terminal/notice.js';
import { ON_SCREEN, stylesFor, UNWRAPPED, widthOf } from '../../src/terminal/text.js';

const CLOSED = { choice: field.oneOf(['a']), yes: field.boolean(), many: field.count() };
const OPEN = {
  text: field.text(),
  lax: field.text({ allow: ['hostname', 'relative_path', 'identifier'] }),
  texts: field.listOf(field.text()),
  hash: field.hashed(),
  hashes: field.listOf(field.hashed()),
  stack: field.stack({ root: '/opt/acme' }),
};

const prose = (maxLength) =>
  fc
    .array(fc.constantFrom('a ', 'build ', 'x'.repeat(40), '速度', '🚀', '\x1b[2J', '\n', '\u202e', '\x9b'), {
      minLength: 1,
      maxLength,
      size: 'max',
    })
    .map((parts) => `So ${parts.join('')}`);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });

const anyOptions = fc.boolean().chain((isAnonymous) => {
  const kinds = Object.entries(isAnonymous ? CLOSED : { ...CLOSED, ...OPEN });
  const event = fc.record({ purpose: prose(30), fields: fc.subarray(kinds, { maxLength: 2 }).map(Object.fromEntries) });
  const events = fc.oneof(fc.array(event, { maxLength: 2 }), fc.array(event, { maxLength: 60, size: 'max' }));
  return fc.record({
    name: fc.constantFrom('acme', 'a'.repeat(64)),
    version: fc.constant('1.0.0'),
    anonymous: isAnonymous
      ? fc.constantFrom({}, { epsilon: 1, every: 'day', context: ['runtime', 'arch', 'patch'] })
      : fc.constant(undefined),
    identity: fc.constantFrom(undefined, 'none'),
    destination: fc
      .tuple(fc.constantFrom('stats', 's'.repeat(60)), fc.boolean())
      .map(([host, joinTrace]) => otlp({ url: `https://${host}.example.com`, joinTrace })),
    intro: maybe(prose(40).map((text) => [...text].slice(0, 160).join(''))),
    collectedBy: maybe(fc.record({ name: prose(20), contact: prose(20) })),
    retentionDays: maybe(fc.integer({ min: 1, max: 99_999 })),
    policyUrl: maybe(fc.constantFrom('https://example.com/p', `https://example.com/${'p'.repeat(200)}`)),
    commands: maybe(fc.constant(['build'])),
    flags: maybe(fc.constant(['watch'])),
    flagValues: maybe(fc.constantFrom({ template: ['vue'] }, { a: ['x'], b: ['x'], c: ['x'] })),
    failures: maybe(fc.constantFrom({ flags: true }, { stack: { root: '/opt/acme' } })),
    tasks: maybe(fc.constant(['shell'])),
    milestones: maybe(fc.constant(['first'])),
    events: events.map((all) =>
      Object.fromEntries(all.map((each, at) => [`e${at}${at % 7 === 6 ? '_'.repeat(70) : ''}`, each])),
    ),
  });
});

const declarations = anyOptions.map(({ flagValues, failures, ...options }) => ({
  ...options,
  ...(options.commands && { flagValues, failures: options.anonymous?.epsilon ? undefined : failures }),
}));

const settingsFor = (options) => ({ ...settingsOf(options), invocation: 'pnpm --package=@acme/cli dlx acme' });
const flat = (text) => text.replace(/\s+/g, ' ');
const squeezed = (text) => text.replace(/[\s\p{C}]/gu, '');
const kindsIn = (events) =>
  Object.values(events).flatMap(({ fields }) => Object.values(fields).map((shape) => (shape.item ?? shape).kind));

function expectToFit(notice) {
  // An empty line and the question follow.
  expect(notice.split('\n').length + 2, notice).toBeLessThanOrEqual(23);
  expect(Math.max(...notice.split('\n').map(widthOf))).toBeLessThanOrEqual(80);
  expect(notice).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  expect(notice).toContain('pnpm --package=@acme/cli dlx acme telemetry off');
}

function expectCalledOut(notice, kinds) {
  const told = flat(/^ {2}Including(.*(\n {17}.*)*)/m.exec(notice)?.[1] ?? '');
  expect([/free text/i.test(told), /hashes/i.test(told), /stack traces|exact version/i.test(told)]).toEqual(
    ['text', 'hashed', 'stack'].map((kind) => kinds.includes(kind)),
  );
}

it('fits, tells what stands out, rules out nothing that can be sent, and leaves the rest to the details', () => {
  fc.assert(
    fc.property(declarations, (options) => {
      const settings = settingsFor(options);
      const terms = termsOf(settings);
      const notice = fullNotice(settings, terms, `${options.name} can send usage statistics to`, 'under ?');
      expectToFit(notice);

      const kinds = [...kindsIn(options.events), ...(options.failures?.stack ? ['stack'] : [])];
      expect(/listed choices/.test(flat(notice))).toBe(Boolean(options.flagValues));
      const hasId = !options.anonymous && options.identity !== 'none';
      const hasTrace = !options.anonymous && options.destination.joinTrace;
      expectCalledOut(notice, kinds);
      expect([/a random ID/.test(flat(notice)), /TRACEPARENT/.test(notice)]).toEqual([hasId, hasTrace]);
      expect(flat(notice)).toMatch(/version(, runtime,| and) OS/);

      const never = flat(/^ {2}Never(.*(\n {17}.*)*)/m.exec(notice)[1]);
      if (kinds.includes('text') || kinds.includes('hashed'))
        expect(never).not.toMatch(/files|paths|arguments|messages/);
      else expect(never).toMatch(/files.*error messages/);
      if (kinds.includes('stack')) expect(never).not.toContain('paths');
      if (options.commands && (options.flags || options.flagValues)) expect(never).not.toMatch(/(?<!other) arguments/);
      expect(/ID/.test(never)).toBe(!hasId && !hasTrace);

      const listed = notice.match(/^.{17}e\d+(?=[:_])|^ *e\d+(?=_)/gm)?.length ?? 0;
      expect(listed + Number(/(\d+) more events?, listed under \?/.exec(notice)?.[1] ?? 0)).toBe(
        Object.keys(options.events).length,
      );
      const details = squeezed(detailsOf(settings, terms, stylesFor({}, {}), ON_SCREEN));
      const values = [
        options.intro,
        options.policyUrl,
        ...Object.values(options.collectedBy ?? {}),
        settings.destination.origin,
      ];
      for (const value of [...values, ...Object.values(options.events).map(({ purpose }) => purpose)]) {
        expect(details).toContain(squeezed(value ?? ''));
      }
      expect(fullNotice(settings, terms, 'To', 'under ?', UNWRAPPED)).not.toMatch(/\.\.\.$|more events?, listed/m);
    }),
    { numRuns: 200 },
  );
});

it('does the same for a change', () => {
  fc.assert(
    fc.property(declarations, declarations, (before, after) => {
      const settings = settingsFor(after);
      const question = openQuestion(termsOf(settings), {
        yeses: [termsOf(settingsFor(before))],
        asked: [],
        leftOut: [],
      });
      fc.pre(question !== undefined);
      const notice = changesNotice(settings, question);
      expectToFit(notice);
      const newEvents = Object.entries(after.events).filter(([name]) => !before.events[name]);
      for (const [kind, words] of Object.entries({ text: /free text/i, hashed: /hashes/i, stack: /stack traces/i })) {
        if (kindsIn(Object.fromEntries(newEvents)).includes(kind)) expect(flat(notice)).toMatch(words);
      }
      if ((question.offer.rotateDays ?? 0) > (question.agreed.rotateDays ?? 0))
        expect(flat(notice)).toContain('random ID');
      if (question.offer.trace && !question.agreed.trace) expect(notice).toContain('TRACEPARENT');
    }),
  );
});

it.each([
  [{ intro: 'x'.repeat(161) }, 'intro must be text of up to 160 characters'],
  [{ intro: 7 }, 'intro must be'],
  [{ invocation: 'npx acme\nrm' }, 'invocation must be a command on one line'],
  [{ invocation: ' ' }, 'invocation must be'],
  [{ askAfterRuns: 1.5 }, 'askAfterRuns must be a whole number from 0'],
])('refuses %j', (options, message) => {
  expect(() => settingsOf({ name: 'acme', version: '1.0.0', ...options })).toThrow(message);
});
