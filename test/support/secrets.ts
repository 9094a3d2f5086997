/** A made-up token, joined at run time so that no secret scanner trips on the source. */
export function madeUp(prefix, length, alphabet = 'aB3dE5gH7jK9mN2pQ4sT6vW8xZ') {
  return prefix.join('') + Array.from({ length }, (_, at) => alphabet[(at * 7) % alphabet.length]).join('');
}
