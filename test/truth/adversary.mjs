// The first adversary has the page and the whole JSON, and looks for what a few installs ran. Among thousands of
// figures, some sum gives any number by chance. So it must find one formula that gives the count in several reports,
// each with another crowd and another count.

const isEstimate = (value) => typeof value?.estimate === 'number';

/** Each number in the JSON, under its path, and the failures that a rate and its runs imply. */
function numbersIn(value, path = []) {
  if (typeof value === 'number') return [[path, value]];
  if (isEstimate(value)) return [[path, value.estimate]];
  if (typeof value !== 'object' || value === null) return [];
  const { runs, failureRate } = value;
  const failures = isEstimate(runs) && isEstimate(failureRate) && Math.round(runs.estimate * failureRate.estimate);
  const entries = Object.entries({ ...value, ...(failures !== false && { failures }) });
  return entries.flatMap(([key, inner]) => numbersIn(inner, [...path, key]));
}

/** The names of all sums that a path is part of: with `*` for up to two of its keys, and then also without `rare`. */
function sumsOver(path) {
  const names = new Set([path.join(' > ')]);
  for (let first = 1; first < path.length; first++) {
    for (let second = first; second < path.length; second++) {
      const name = path.map((key, at) => (at === first || at === second ? '*' : key)).join(' > ');
      names.add(name);
      if (path[first] !== 'rare' && path[second] !== 'rare') names.add(`${name}, but for rare`);
    }
  }
  return names;
}

/** All whole numbers that a report gives or adds up to, by name. One on the page is named after the words before it. */
function termsOf({ json, page }) {
  const terms = new Map();
  for (const [path, number] of numbersIn(json).filter(([, each]) => Number.isInteger(each))) {
    for (const name of sumsOver(path)) terms.set(name, (terms.get(name) ?? 0) + number);
  }
  for (const [, words, digits] of page.matchAll(/(\D{1,40})(\d{1,3}(?:,\d{3})+|\d+)/g)) {
    let name = `the page after "${words}"`;
    while (terms.has(name)) name += ' again';
    terms.set(name, Number(digits.replaceAll(',', '')));
  }
  return terms;
}

/**
 * Gives a function that looks for a sum or difference of up to three terms that equals `counts[n]` in `reports[n]`,
 * for every n. A term's values in all reports are folded into one number, by a linear hash.
 */
export function createSearch(reports) {
  const PRIME = 2 ** 31 - 1;
  const fold = (values) => values.reduce((hash, value) => (((hash * 48_271 + value) % PRIME) + PRIME) % PRIME, 0);
  const all = reports.map(termsOf);
  const terms = new Map([[0, { text: '', values: all.map(() => 0) }]]);
  for (const name of new Set(all.flatMap((each) => [...each.keys()]))) {
    for (const sign of [1, -1]) {
      const values = all.map((each) => sign * (each.get(name) ?? 0));
      if (!terms.has(fold(values))) terms.set(fold(values), { text: `${sign > 0 ? '+' : '-'} (${name})`, values });
    }
  }
  const hashes = [...terms.keys()];
  // Nearly every lookup fails, and this table says so much faster than the map.
  const mayExist = new Uint8Array(2 ** 20);
  for (const hash of hashes) mayExist[hash % mayExist.length] = 1;
  const minus = (a, b) => (a >= b ? a - b : a - b + PRIME);

  return (counts) => {
    const wanted = fold(counts);
    for (let first = 0; first < hashes.length; first++) {
      const rest = minus(wanted, hashes[first]);
      for (let second = first; second < hashes.length; second++) {
        const last = minus(rest, hashes[second]);
        if (!mayExist[last & (2 ** 20 - 1)] || !terms.has(last)) continue;
        const parts = [hashes[first], hashes[second], last].map((hash) => terms.get(hash));
        const isExact = counts.every((count, at) => parts.reduce((sum, { values }) => sum + values[at], 0) === count);
        if (isExact) return parts.flatMap(({ text }) => text || []).join(' ');
      }
    }
  };
}

/** True if a report gives `name` away. A declared name may stand wherever its `twin` does, which nobody uses. */
export function showsName({ json, page }, name, twin) {
  return [JSON.stringify(json), page].some((text) => {
    const timesIn = (word) => text.split(word).length - 1;
    return timesIn(name) > (twin ? timesIn(twin) : 0);
  });
}
