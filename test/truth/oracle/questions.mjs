// `cannotTell`: each question must really be open for this tool, and no remedy may be in place already.
import { provided } from './expectations.mjs';

export function questionFigures({ tool, hasSummaries }, { cannotTell, current, releases, regressions }) {
  const isOpen = [
    [/^Is (.+) fine/, (version) => !['fine', 'worse'].includes(releases[version]?.verdict)],
    [/^How many installs/, () => !current],
    // The tool has spare names, and some users withhold their flags.
    [/be removed/, () => true],
    [/^Is it slower|those who gave up/, () => hasSummaries],
    [/versions of Node/, () => hasSummaries && !current?.shares.runtime_major],
    [/^Does (.+) hang/, (command) => command === 'serve'],
    [/^Did the cancelled runs/, () => regressions.some(({ kind }) => kind === 'cancellations')],
    [/^What share of installs has (.+)\?/, (events) => events === 'task_executed' && !hasSummaries],
    // The tool sends no frames, and its linter exits with 1 for findings.
    [/^Where in the code|crashes, or findings/, () => true],
    [/^How many people|^What is used together/, () => true],
  ];
  const inPlace = [
    ...['Declare `commands`', 'Declare `flags`', '`flagValues`', '`epsilon`', '`--declaration`', 'flags: false'],
    hasSummaries ? 'weekly summaries' : 'single events',
    ...(tool.namesServers ? ['`longRunning`'] : []),
  ];

  function question(at) {
    const text = cannotTell[at].question.replaceAll('`', '');
    const [pattern, test] = isOpen.find(([each]) => each.test(text)) ?? [];
    return pattern && provided(test(pattern.exec(text)[1]), 'the data can tell');
  }

  return {
    'cannotTell.*.question': question,
    'cannotTell.*.because': question,
    'cannotTell.*.remedy': (at) =>
      provided(!inPlace.some((advice) => cannotTell[at].remedy.includes(advice)), 'it is followed already'),
  };
}
