import { anyOf, anyWord, sequence } from './patterns.js';
import { byShape, type Candidate, type Detector, LETTER } from './reader.js';
import { isGeneric, KNOWN_FILE } from './vocabulary.js';

const REST = /[^\s"'`,;]*/;
const ARN = /\b[ac]rn:[a-z\d-]{2,20}:[\w-]{2,40}:/;
const COLLECTION = anyWord(`locations zones regions global topics subscriptions secrets instances databases datasets
  serviceAccounts buckets`);
const GOOGLE = anyOf(
  `\\bprojects/[\\w-]{1,63}/${COLLECTION}/`,
  /\b(?:projects|organizations|folders)\/\d{6}|\bbillingAccounts\/\w/,
  /\bprojects\/[a-z-]{4,30}-\d{4,6}(?![\w./-])/,
);
const AZURE = /\b(?:subscriptions\/[\da-f]{8}-|resource[gG]roups\/\w)/;
const KUBERNETES = /\bsystem:serviceaccount:\w/;

const DOMAIN_AND_USER = sequence(
  [/(?<![\w\\/.-])(?:[A-Z][A-Z\d-]{1,19}|AzureAD)\\/, `[${LETTER}][${LETTER}.$-]+(?![\\\\/${LETTER}.$-])`],
  'g',
);
const BUILT_IN_DOMAIN = /^(?:BUILTIN|AUTHORITY|SERVICE|HK[A-Z]{1,2})\\/;

function labelAccount({ token }: Candidate): string | false {
  // Do not mistake an escaped line break or tab between two words for the backslash in `DOMAIN\user`.
  const isBreak = /\\[nrt]/.test(token) && (/\\.[A-Z]/.test(token) || isGeneric(token.replace(/\\.*/, '')));
  return !isBreak && !BUILT_IN_DOMAIN.test(token) && !KNOWN_FILE.test(token) && 'DOMAIN\\user';
}

/**
 * Detectors for cloud resource names, Windows SIDs and `DOMAIN\user`. These contain slashes, so they run before the
 * detectors for relative paths.
 */
export const STRUCTURED_NAMES: readonly Detector[] = [
  byShape('cloud resource', sequence([anyOf(ARN, GOOGLE, AZURE, KUBERNETES), REST], 'g')),
  byShape('SID', /\bS-1-(?:5-21|12-1)(?:-\d{1,10}){3,5}/g),
  { tokens: DOMAIN_AND_USER, label: labelAccount },
];

const FILLER = /s?(?: with| named| not found(?=:)| does not exist(?=:))?(?:[ _-]?(?:name|id))?/;
const LINK = sequence([FILLER, /(?:["']?[:=] ?| )["'`[]?$/]);
/** Matches words such as `bucket` or `tenant`, after which almost any name identifies a customer or company. */
const OWNED = sequence(
  [anyWord('bucket tenant account organi[sz]ation org customer user subscription resource.?group'), LINK],
  'i',
);
/**
 * Matches words such as `project` or `table`. They are common in code too, so the name after them needs more evidence,
 * such as a `-prod` suffix.
 */
const DEPLOYED = sequence(
  [
    /\b/,
    anyWord(`project cluster namespace database role stack instance pod deployment container queue topic vault team
      workspace repo repository table dataset image profile context site app`),
    LINK,
  ],
  'i',
);
const STAGE = /(?:^|[-_])(?:prod|production|prd|staging|stg|uat|qa)(?:[-_]|$)|[a-z]-\d{2,}$/;
const END_OF_NAME = /^(?:\.?$|[.:,] | (?:is|was|has|not|does|cannot|could|already)\b)/;
const MISSING_AFTER = /^\W? (?:does not exist|not found|already exists)/;
const VERSION_OR_CODE = /^v?\d|^utf|[a-z][A-Z]/;
const UNLIKE_A_WORD = /[a-z][\d.]|-.+-|[a-z]{15}/;

function labelName({ token, before, after }: Candidate): string | false {
  const owned = OWNED.test(before);
  if (!owned && !DEPLOYED.test(before)) return false;
  if (isGeneric(token) || KNOWN_FILE.test(token) || VERSION_OR_CODE.test(token)) return false;
  const isSetApart = /["'`[=]$/.test(before) && !/^[ (]/.test(after);
  const isCompound = /\w[-_/]\w/.test(token);
  const isMissing = MISSING_AFTER.test(after);
  if (STAGE.test(token) || (isSetApart && (owned || isCompound || isMissing))) return 'resource name';
  if (isCompound && (END_OF_NAME.test(after) || /bucket\W+$/i.test(before))) return 'resource name';
  const isMissingTenant = /(?:tenant|bucket|org\w*) $/i.test(before) && isMissing;
  return (isMissingTenant || (owned && UNLIKE_A_WORD.test(token))) && 'resource name';
}

/** Detectors for resource names that are recognized by the word before them, as in `bucket "northwind-assets"`. */
export const INTRODUCED_NAMES: readonly Detector[] = [
  byShape('DOMAIN\\user', /(?<![\w\\-])[A-Za-z][\w-]{2,19}\\(?![nrt])[a-z][\w.-]{2,}/g),
  { tokens: /(?<![\w@./-])[A-Za-z\d][\w./-]+\w/g, label: labelName },
];
