// Counting and grouping records.

/** A map from each key that `keyOf` gives, alone or in a list, to the items that have it. */
export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const keys = keyOf(item) ?? [];
    for (const key of Array.isArray(keys) ? keys : [keys]) {
      if (groups.has(key)) groups.get(key).push(item);
      else groups.set(key, [item]);
    }
  }
  return groups;
}

export const groupsOf = (items, keyOf) => [...groupBy(items, keyOf).values()];
export const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

/** The IDs, or the summaries, behind some records. */
export const reporters = (records) => new Set(records.map(({ reporter }) => reporter)).size;

/** Each person counts once for each week in which they have one of these records. */
export const personWeeks = (records) => new Set(records.map(({ personWeek }) => personWeek)).size;

/** The people behind some records, in the week that has the most. */
export const peakOf = (records) => Math.max(0, ...groupsOf(records, ({ week }) => week).map(personWeeks));

/** The records that are not in a summary with `another_release`. */
export const ofBusiest = (records) => records.filter(({ isOfAnotherRelease }) => !isOfAnotherRelease);

/** The records whose `key` is `value`. */
export const where = (records, key, value) => records.filter((record) => record[key] === value);

/** The records in which `field` has the label `value`. */
export const having = (records, field, value) => records.filter(({ labels }) => labels[field]?.includes(value));

/** `compute`, called at most once for each argument. */
export function remembered(compute) {
  const known = new Map();
  return (argument) => {
    if (!known.has(argument)) known.set(argument, compute(argument));
    return known.get(argument);
  };
}
