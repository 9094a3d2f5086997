import { isCommonWord } from './common-words.js';
import { isDomain, ROLE } from './domains.js';
import { anyOf, anyWord, sequence, wholeWord } from './patterns.js';
import { type Candidate, type Detector, LETTER } from './reader.js';
import { isGeneric, KNOWN_FILE, PROSE_WORD } from './vocabulary.js';

/** Matches the text that Node or Java prints just before the host name in a DNS error. */
const FAILED_LOOKUP = /(?:(?:getaddrinfo|query\w+) (?:ENOTFOUND|EAI_[A-Z]+)|UnknownHostException:?) ["']?$/;
/**
 * Matches an error code and a colon, as in `EAI_AGAIN: `. A plain word after it usually starts a sentence or a script
 * name such as `start:web`, and is not a host name.
 */
const ERRNO_AND_COLON = /\bE(?!RROR)[A-Z_]{4,}: $/;
const NETWORK_ERRNO = /\bE(?:CONN|HOST|NET|ADDR|AI_|TIMEDOUT|NOTFOUND|PROTO)[A-Z_]*: $/;
const MORE_WORDS = /^(?:,? \S|:[a-z])/;
const LINK = /(?:["']?[:=] ?| )["'`(<[]?$/;
/** Matches phrases that usually come right before a host name, such as `connect to` or `host=`. */
const HOST_CUE = sequence(
  [
    anyOf(
      /(?:resolve|unknown|to|for|from|such|on) host(?: ?name)?/,
      /(?:host(?: ?name)?|computer ?name|server ?name|\bserver(?==)|\bdns|\bcn)(?=[:=]|["']| ["'`])/,
      /connect(?:ion|ing|ed)? (?:to|closed by)|\bssh (?:in)?to|\bping|tcp: lookup|host key for/,
      /(?:service not known|no such host|host not found|resolution\w*: failed to resolve)/,
      /ECONN[A-Z]+|EHOST[A-Z]+|ETIMEDOUT|ENOTFOUND|EAI_[A-Z]+/,
    ),
    LINK,
  ],
  'i',
);
/** Matches words that only sometimes precede a host name, so the next word must also look like one. */
const WEAK_CUE = sequence([/\b/, anyWord('server domain node proxy reach lookup runner ssh'), /(?: at)?/, LINK], 'i');
const MACHINE_CUE = sequence([/\b/, anyWord('host hostname machine computer'), LINK], 'i');
const PLACE_CUE = /\b(?:on|from|to|at|by|via|reach|resolved:) ["'`]?$/;
const CONNECTION_TALK = /connect|unreach|not reach|remote name|socket|handshake|\b(?:ssh|dns|dial|proxy)\b/i;
/**
 * Matches phrases such as `refused by`, after which a hyphenated word names a remote machine and not a part of the
 * program.
 */
const PEER_CUE = /(?:(?:refused|reset|closed|lost|out|response) \w+|reach|resolved:) \W?$/;
/**
 * Matches a likely port number. Most round numbers are excluded because they are usually settings, as in
 * `timeout:5000`.
 */
const PORT = /(?:22|25|80|389|44[35]|587|636|[389]000|9200|(?!1024|2048|4096|8192|\d+00\b)[1-9]\d{3,4})/;
const PORT_AFTER = sequence([/^/, anyOf(`:${PORT.source}(?![\\w:-]|\\.\\d)`, /["']?,? port \d/)]);
const LOOKUP_FAILURE_AFTER = /^["']?:? (?:Name or service|nodename nor|no such host|NXDOMAIN)/i;
const OUTAGE_AFTER = /^["']? (?:is |was )?(?:unreachable|down|offline|not (?:responding|reachable))/;
const AFTER_A_NAME = anyWord(`is was has did could not on as at in for with after while when during within via because
  [a-z]+ed`);
const END_OF_CLAUSE = sequence([/^/, anyOf(/$|[^\w ]| [^a-z]/, ` ${AFTER_A_NAME}\\b`)]);

const LOOPBACK = /^(?:localhost|host\.docker\.internal)$/i;
const NUMBER_OR_HASH = /^v?\d[\d.x-]*(?:T\d+|[a-z]{0,3})$|^[\da-f-]{16,}$|[\da-f]{7}$/;
const TECHNICAL_TERM = /[a-z][A-Z]|^(?:E[A-Z_]{3,}|NXDOMAIN|HTTPS)$|^(?:utf|http|tls|socks)-?\d|\D(?:64|32|86|v\d)$/;
const NUMBERED_ROLE = sequence([/(?:^|-)/, anyOf(ROLE, /build|worker/), /(?:-[a-z-]{2,30})?-?0\d+(?:-|$)/], 'i');
const WINDOWS_NAME = /^(?:DESKTOP|LAPTOP|WIN)-[A-Z\d]{7,11}$/;
const OWNED_DEVICE = /[a-z]-(?:macbook|imac|mbp|mac-mini|thinkpad|laptop|workstation|pc$)/i;
/** Matches numbered machine names such as `web-01` or `build-box-3`, but not a release such as `angular-16`. */
const NUMBERED = /[a-z]-?0\d+$|[a-z]-[a-z]+-\d$/i;

const HAS_ROLE = sequence([/\b/, anyOf(ROLE, /gw|box|host|server/), /\b/], 'i');
const HYPHENATED = /^[a-z]+(?:-[a-z]+)+$/i;
const PARTICLE = /^(?:non|re|pre|auto|keep)-|-(?:of|to|up|only)\b/;
const PART_OF_A_PROGRAM = /-(?:time(?:r|out)|limit(?:er)?|handler|balancer|policy|logic|check|hook)s?$/;

function isMachine({ token, before, after }: Candidate): boolean {
  const isCompound = /[\d.-]/.test(token);
  const endsClause = END_OF_CLAUSE.test(after);
  if (FAILED_LOOKUP.test(before) && (isCompound || endsClause))
    return !PROSE_WORD.test(token) && !/^E[A-Z_]+$/.test(token);
  if (KNOWN_FILE.test(token)) return /resolve host\S* \W?$/.test(before);
  if (WINDOWS_NAME.test(token) || OWNED_DEVICE.test(token) || NUMBERED_ROLE.test(token)) return true;
  if (NUMBER_OR_HASH.test(token) || TECHNICAL_TERM.test(token)) return false;
  const isName = !isGeneric(token) && !/^[A-Z][a-z]+$/.test(token);
  if (PORT_AFTER.test(after)) return (isName || isCompound) && !/[:/\\]$/.test(before);
  if (!isName) return false;
  if (LOOKUP_FAILURE_AFTER.test(after)) return true;
  const isPhrase = HYPHENATED.test(token) && !HAS_ROLE.test(token);
  // A hyphenated phrase in mid-sentence is usually an adjective, as in `third-party service`, and not a host name.
  if (isPhrase && (!endsClause || PARTICLE.test(token) || PART_OF_A_PROGRAM.test(token))) return false;
  if (!isCompound && ERRNO_AND_COLON.test(before)) {
    return (NETWORK_ERRNO.test(before) && !MORE_WORDS.test(after)) || OUTAGE_AFTER.test(after);
  }
  if (HOST_CUE.test(before)) return isCompound || endsClause;
  if (MACHINE_CUE.test(before)) return isCompound || OUTAGE_AFTER.test(after) || after.startsWith(' not found');
  const mayBePeer = !isPhrase || PEER_CUE.test(before);
  const isConnectedTo = isCompound && mayBePeer && CONNECTION_TALK.test(before + after);
  if (PLACE_CUE.test(before) && (isConnectedTo || NUMBERED.test(token))) return true;
  if (!WEAK_CUE.test(before) || /^\d/.test(token)) return false;
  return /\d|-.+-|\..+\./.test(token) || (isCompound && /["'`]$/.test(before)) || OUTAGE_AFTER.test(after);
}

function labelName(candidate: Candidate): string | false {
  const { token, before, after } = candidate;
  if (token.length < 2 || LOOPBACK.test(token) || /^[(=]/.test(after)) return false;
  return isDomain(token, `${before} ${after}`) ? 'domain' : isMachine(candidate) && 'machine name';
}

/** Matches a version or tag after `@`, as in `react@latest`, which shows that the text is not `user@host`. */
const RELEASE = wholeWord(String.raw`v?\d.* x npm workspace link patch latest next beta alpha canary rc nightly stable
  lts legacy experimental master HEAD sha256`);

/** Returns true if a token that looks like `user@host` is a package alias, as in `npm:a@b` or `a@b@npm:3.1.4`. */
const isAlias = ({ before, after }: Candidate): boolean => /\bnpm:$/.test(before) || /^@(?:npm:|[\^~]?\d)/.test(after);

function labelLogin(candidate: Candidate): string | false {
  const [user = '', host] = candidate.token.split(/'?@'?/);
  if (!host || isAlias(candidate) || RELEASE.test(host) || KNOWN_FILE.test(host)) return false;
  return !isCommonWord(LOOPBACK.test(host) ? user : host) && 'user@host';
}

const LABEL = `[${LETTER}][${LETTER}-]*`;
const NAME = `${LABEL}(?:\\.${LABEL})*`;
const WHOLE_NAME = `(?<![${LETTER}$-]|[${LETTER}-]\\.)${NAME}`;

/**
 * The detector for a domain followed by a path. It runs before the detectors for relative paths, which would also
 * match.
 */
export const HOSTS_WITH_PATHS: readonly Detector[] = [
  {
    tokens: sequence([/(?<![/\\@.])/, WHOLE_NAME, /(?::\d{2,5})?(?:\/[^\s"'`]*)?/], 'g'),
    label: ({ token }) => token.includes('/') && isDomain(token.replace(/[:/].*/, '')) && 'domain',
  },
];

/** Detectors for domains, machine names and `user@host`. */
export const HOSTNAMES: readonly Detector[] = [
  { tokens: sequence([WHOLE_NAME, `(?:'?@'?${NAME})?`], 'g'), label: labelLogin },
  { tokens: sequence([WHOLE_NAME], 'g'), label: labelName },
];
