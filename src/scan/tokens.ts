import { anyOf } from './patterns.js';

/**
 * Patterns for API tokens and keys, grouped by the label that a violation reports. Each is matched at the start of a
 * word, requires only the token's shortest real length, and must have no capturing group. `test/scan/tokens.test.ts`
 * has an example of each.
 */
export const SHAPES: Readonly<Record<string, Readonly<Record<string, RegExp>>>> = {
  'private key': {
    pem: /BEGIN [A-Z\d ]{0,24}PRIVATE KEY/,
    putty: /PuTTY-User-Key-File-\d/,
    age: /AGE-SECRET-KEY-1\w{20}/,
  },
  JWT: {
    whole: /eyJ(?<![\w-]eyJ)[\w-]{8,}\.[\w-]{2,}\./,
    header: /eyJhbGciO[\w-]{10}/,
  },
  GitHub: {
    classic: /gh[pousr]_[A-Za-z\d]{20}/,
    fineGrained: /github_pat_\w{22}/,
  },
  GitLab: {
    prefixed: /gl(?:pat|dt|rt|ptt|cbt|oas|ft|ffct|soat|agent|imt)-[\w-]{20}/,
    runner: /GR1348941[\w-]{20}/,
    session: /gitlab_session=[a-z\d]{32}/,
  },
  'package registry': {
    npm: /npm_[A-Za-z\d]{30}/,
    pypi: /pypi-Ag[\w-]{30}/,
    rubygems: /rubygems_[\da-f]{32}/,
    nuget: /oy2[a-z\d]{43}/,
    docker: /dckr_(?:pat|oat)_[\w-]{20}/,
    artifactory: /AKCp[A-Za-z\d]{40}/,
    artifactoryReference: /cmVmd[A-Za-z\d]{59}/,
    clojars: /CLOJARS_[A-Za-z\d]{60}/,
  },
  AWS: {
    accessKey: /(?:AKIA|ASIA|ABIA|ACCA|A3T[A-Z\d])[A-Z\d]{16}(?![A-Za-z\d])/,
    bedrock: /ABSK[A-Za-z\d+/]{100}/,
    bedrockShortLived: /bedrock-api-key-YmVk\w{20}/,
  },
  Azure: {
    storageKey: /AccountKey=[\w+/]{20}/,
    clientSecret: /[\w~.]{3}\dQ~[\w~.-]{31}/,
    signature: /sig=[\w%+/]{40}/,
  },
  Google: {
    apiKey: /AIza[\w-]{30}/,
    accessToken: /ya29\.[\w-]{20}/,
    clientSecret: /GOCSPX-[\w-]{20}/,
    refreshToken: /1\/\/0[\w-]{40}/,
  },
  'AI provider': {
    // Requiring two capitals or digits tells these keys from names such as `sk-admin-panel-layout-component`.
    scopedSk: /sk-(?=[\w-]{0,60}[A-Z\d][\w-]{0,60}[A-Z\d])(?:ant|proj|svcacct|admin|or)-[\w-]{20}/,
    plainSk: /sk-(?=[\w-]{0,60}[A-Z\d][\w-]{0,60}[A-Z\d])[A-Za-z\d]{20}/,
    huggingFace: /hf_[A-Za-z\d]{30}/,
    huggingFaceOrg: /api_org_[A-Za-z]{34}/,
    replicate: /r8_[A-Za-z\d]{30}/,
    groq: /gsk_[A-Za-z\d]{30}/,
    xai: /xai-[A-Za-z\d]{40}/,
    perplexity: /pplx-[A-Za-z\d]{40}/,
  },
  Slack: {
    token: /xox[abeoprs](?:\.xox[bp])?-[A-Za-z\d-]{10}/,
    app: /xapp-\d-[A-Za-z\d-]{10}/,
  },
  'payment provider': {
    stripe: /[sr]k_(?:live|test|prod)_[A-Za-z\d]{16}/,
    stripeWebhook: /whsec_[A-Za-z\d]{20}/,
    square: /sq0(?:atp|csp)-[\w-]{22}/,
    shopify: /shp(?:at|ca|pa|ss)_[\da-fA-F]{32}/,
    squareAccess: /EAAA(?!AA)[\w-]{60}/,
    flutterwave: /FLWSECK(?:_TEST)?-?[a-h\d]{12}/,
    plaid: /access-(?:sandbox|development|production)-[\da-f]{8}-[\da-f-]{27}/,
    duffel: /duffel_(?:test|live)_[\w=-]{43}/,
    easyPost: /EZ[AT]K[A-Za-z\d]{54}/,
    shippo: /shippo_(?:test|live)_[\da-fA-F]{40}/,
  },
  'mail provider': {
    sendgrid: /SG\.[\w-]{16,32}\.[\w-]{16}/,
    mailgun: /key-[\da-f]{32}/,
    mailchimp: /[\da-f]{32}-us\d/,
    brevo: /xkeysib-[\da-f]{32}/,
    resend: /re_[A-Za-z\d]{8}_[A-Za-z\d]{24}/,
  },
  'chat provider': {
    twilio: /(?:SK|AC)[\da-fA-F]{32}/,
    telegram: /\d{8,10}:AA[\w-]{30}/,
    discord: /[MNO][A-Za-z\d]{23,25}\.[\w-]{6}\.[\w-]{27}/,
    facebookPage: /EAA[MC][A-Za-z\d]{100}/,
    facebookApp: /\d{15,16}\|[\w-]{27}/,
  },
  'hosting provider': {
    digitalOcean: /do[opr]_v1_[\da-f]{32}/,
    netlify: /nfp_[A-Za-z\d]{24}/,
    vercel: /vc[pik]_[A-Za-z\d]{24}/,
    render: /rnd_[A-Za-z\d]{24}/,
    supabase: /sbp_[A-Za-z\d]{24}/,
    supabaseSecret: /sb_secret_[\w-]{20}/,
    fly: /f[om][12][ar]?_[\w+/-]{40}/,
    heroku: /HRKU-[\w-]{30}/,
    planetScale: /pscale_(?:tkn|pw|oauth)_[\w.-]{30}/,
    tailscale: /tskey-[a-z]{3,8}-\w{8}/,
    databricks: /dapi[\da-f]{32}/,
    pulumi: /pul-[\da-f]{40}/,
    alibaba: /LTAI[A-Za-z\d]{16}/,
    cloudflareOrigin: /v1\.0-[\da-f]{24}-[\da-f]{40}/,
    openShift: /sha256~[\w-]{43}/,
    scalingo: /tk-us-[\w-]{48}/,
    yandex: /AQVN[\w-]{35}/,
    definedNetworking: /dnkey-[\w=-]{26}-[\w=-]{52}/,
    settleMint: /sm_[aps]at_[A-Za-z\d]{16}/,
  },
  'secret store': {
    vault: /hv[sbr]\.[\w-]{24}/,
    terraform: /[A-Za-z\d]{14}\.atlasv1\.[\w-]{20}/,
    doppler: /dp\.(?:pt|st|sa|ct)\.[\w.-]{30}/,
    onePassword: /ops_eyJ\w{20}/,
    onePasswordKey: /A3-[A-Z\d]{6}-[A-Z\d-]{11,12}(?:-[A-Z\d]{5}){3}/,
    authress: /(?:sc|ext|scauth|authress)_\w{5,30}\.\w{4,6}\.acc[_-][\w-]{10,32}\./,
    bcrypt: /\$2[aby]\$\d\d\$[\w./=,$]{20}/,
    argon2: /\$argon2\w{1,2}\$[\w./=,$]{20}/,
  },
  'developer service': {
    posthog: /ph[xs]_[A-Za-z\d]{30}/,
    sentry: /sntry[su]_[\w+/=]{30}/,
    grafana: /gl(?:sa|c)_[\w+/=]{30}/,
    newRelic: /NR(?:AK|II)-[A-Za-z\d]{20}/,
    postman: /PMAK-[\da-f]{24}/,
    linear: /lin_api_[A-Za-z\d]{30}/,
    notion: /(?:ntn|secret)_[A-Za-z\d]{40}/,
    figma: /figd_[\w-]{30}/,
    atlassian: /AT(?:ATT3|BB)[\w=-]{24}/,
    sonar: /sq[apu]_[\da-f]{40}/,
    circleCi: /CCIPAT_\w{30}/,
    buildkite: /bkua_[\da-f]{40}/,
    airtable: /pat[A-Za-z\d]{14}\.[\da-f]{32}/,
    grafanaLegacy: /eyJrIjoi[A-Za-z\d]{40}/,
    adobe: /p8e-[A-Za-z\d]{32}/,
    dropbox: /sl\.(?:u\.)?[\w=-]{130}/,
    dynatrace: /dt0c01\.[A-Za-z\d]{24}\.[A-Za-z\d]{20}/,
    frameIo: /fio-u-[\w=-]{64}/,
    harness: /[ps]at\.[\w-]{22}\.[A-Za-z\d]{24}\.[A-Za-z\d]{20}/,
    infracost: /ico-[A-Za-z\d]{32}/,
    intra42: /s-s4t2(?:ud|af)-[\da-f]{64}/,
    maxMind: /[A-Za-z\d]{6}_[A-Za-z\d]{29}_mmk/,
    octopus: /API-[A-Z\d]{26}/,
    prefect: /pnu_[A-Za-z\d]{36}/,
    readMe: /rdme_[a-z\d]{70}/,
    sourcegraph: /sgp_(?:[\da-f]{16}_|local_)?[\da-f]{40}/,
    typeform: /tfp_[\w.=-]{59}/,
  },
};

const SHORTEST = 15;

/** Combines all API token patterns into one regex, with one capturing group per label. */
function joinShapes(): RegExp {
  const groups = Object.values(SHAPES).map((shapes) => `(${anyOf(...Object.values(shapes))})`);
  return new RegExp(`(?<![A-Za-z\\d])${anyOf(...groups)}`);
}

/**
 * Creates a function that finds an API token in text and returns its label, such as `GitHub`. The regex is built on
 * first use.
 */
export function createTokenFinder(): (text: string) => string | undefined {
  let pattern: RegExp | undefined;
  return (text) => {
    if (text.length < SHORTEST) return undefined;
    pattern ??= joinShapes();
    const match = pattern.exec(text);
    return match ? Object.keys(SHAPES)[match.slice(1).findIndex(Boolean)] : undefined;
  };
}
