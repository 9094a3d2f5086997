// Every pattern starts at a rare character or a word's edge, and every repeat is bounded: time stays linear.

/** `user@host:path` with a slash in the path or `.git` after it, which an address followed by a colon lacks. */
const GIT_REMOTE =
  /@(?<=\w@)(?!(npm|workspace|file|link|github|patch|portal):)[\w.-]{1,253}:[\w~.-]{0,100}(\/[\w~.-]|\.git\b)/;
const VERSION_OR_FILE =
  /^(v?\d+\.(\d|x\b)|\d(\.\d)?x\.)|\.(png|jpe?g|svg|webp|gif|[cm]?[jt]sx?|json|css|tgz|service)$/i;

/** Finds an email address in any script. `react@18.2.0` and `icon@2x.png` are not addresses. */
export function findEmail(text: string): string | undefined {
  if (!text.includes('@')) return undefined;
  const addresses =
    /@(?<=[^\s@<>()[\]{}',;:/\\=`]@)((?:[\w\xc0-\uffff-]{1,63}\.){1,8}[a-z\xc0-\uffff][a-z\xc0-\uffff-]{1,23})/gi;
  for (const { 1: domain = '', index } of text.matchAll(addresses)) {
    const remote = GIT_REMOTE.exec(text.slice(index - 1, index + 360))?.index === 1;
    if (!remote && !VERSION_OR_FILE.test(domain)) return 'address';
  }
  return undefined;
}

/** Finds a URL, with or without its scheme, or a git remote. */
export function findUrl(text: string): string | undefined {
  if (/[a-z\d]:\/\/[^\s"']/i.test(text)) return 'scheme';
  if (GIT_REMOTE.test(text)) return 'git remote';
  const bare =
    /\bwww\.[\w-]{1,63}\.[a-z]|[a-z\d]\.(com|org|net|edu|gov|io|dev|app|cloud|internal|corp|local|example|co\.[a-z]{2}|de|fr|cn|ru|jp)(:\d{2,5})?[/:][\w~]/;
  return bare.test(text) ? 'host and path' : undefined;
}

function hasIpv4(text: string): boolean {
  const quads =
    /(?<![a-z\d]|\d\.)(?:(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?![a-z\d]|\.\d)|ip-(\d{1,3})-(\d{1,3})-(\d{1,3})-(\d{1,3})\b)/gi;
  for (const match of text.matchAll(quads)) {
    const octets = match.slice(1).filter(Boolean);
    if (octets.some((octet) => Number(octet) > 255 || /^0./.test(octet))) continue;
    // `120.0.0.0` is a browser's version or a whole network, and `0.0.0.0` is nobody.
    if (octets.slice(1).join('') === '000') continue;
    // A version of four parts, as a WSL kernel's or a pre-release's.
    const end = match.index + match[0].length;
    if (/^-(microsoft|alpha|beta|rc|preview|snapshot)(?![a-z])/i.test(text.slice(end, end + 11))) continue;
    const before = text.slice(Math.max(0, match.index - 12), match.index);
    if (!/(version|\bver\.?|\bv)["']?[:= ]{1,2}["']?$/i.test(before)) return true;
  }
  return false;
}

function hasIpv6(text: string): boolean {
  const groups =
    /(?<![a-z\d])(?:(?:[\da-f]{1,4}:){7}[\da-f]{1,4}|(?:[\da-f]{1,4}(?::[\da-f]{1,4}){0,6})?::(?:[\da-f]{1,4}(?::[\da-f]{1,4}){0,6})?)(?![a-z\d])/gi;
  for (const [address] of text.matchAll(groups)) {
    // `dead::beef` is a scoped name, and `1::2` a slice.
    if (address === '::1' || (/\d/.test(address) && /[\da-f]{3}/i.test(address))) return true;
  }
  return false;
}

/** Finds an IPv4 or IPv6 address. */
export function findIpAddress(text: string): string | undefined {
  if (/\d[.-]\d/.test(text) && hasIpv4(text)) return 'IPv4';
  return text.includes(':') && hasIpv6(text) ? 'IPv6' : undefined;
}

/** Finds a MAC address with colons, dashes or dots. */
export function findMacAddress(text: string): string | undefined {
  const forms =
    /(?<![a-z\d])(?:[\da-f]{2}([:-])(?:[\da-f]{2}\1){4}[\da-f]{2}|(?:[\da-f]{4}\.){2}[\da-f]{4})(?![a-z\d])/gi;
  // Without a letter, a colon or a leading 00, it is more likely a date and time.
  for (const [address] of text.matchAll(forms)) if (/[a-f:]|^00/i.test(address)) return 'MAC';
  return undefined;
}
