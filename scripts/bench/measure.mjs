export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The mean without the lowest and highest tenth. On a machine with fast and slow spells, a median jumps between them. */
export function trimmedMean(values) {
  const cut = Math.floor(values.length / 10);
  const middle = values.toSorted((a, b) => a - b).slice(cut, values.length - cut);
  return middle.reduce((sum, value) => sum + value, 0) / middle.length;
}

/** Times each of `actions` in turns, `calls` calls a turn. Gives the median nanoseconds of one call for each. */
export function race(actions, calls, turns = 15) {
  const times = actions.map(() => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const [at, action] of actions.entries()) {
      const start = process.hrtime.bigint();
      for (let call = 0; call < calls; call++) action(call);
      times[at].push(Number(process.hrtime.bigint() - start) / calls);
    }
  }
  return times.map(median);
}
