const ALWAYS_TOLD = ['outcome', 'error_code', 'where'];

/** The properties of a made-up summary with a quarter of its details, as a host would send them. */
export function withDetailsDrawn(properties, random) {
  const draws = {};
  function told(key, field, label, count) {
    if (key.startsWith('command_failed') && ALWAYS_TOLD.includes(field)) return [[label, count]];
    draws[`${field} ${label}`] ??= random() < 0.25;
    return draws[`${field} ${label}`] ? [[label, 4 * count]] : [];
  }
  const entries = Object.entries(properties.counts).map(([key, entry]) => {
    const fields = Object.entries(entry.fields).flatMap(([field, cells]) => {
      const kept = Object.entries(cells).flatMap(([label, count]) => told(key, field, label, count));
      return kept.length > 0 ? [[field, Object.fromEntries(kept)]] : [];
    });
    return [key, { ...entry, fields: Object.fromEntries(fields) }];
  });
  return { ...properties, details: 0.25, counts: Object.fromEntries(entries) };
}
