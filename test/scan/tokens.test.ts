import { describe, expect, it } from 'vitest';
import { NO_MACHINE } from '../../src/scan/event.js';
import { createScanner } from '../../src/scan/index.js';
import { SHAPES } from '../../src/scan/tokens.js';
import { madeUp } from '../support/secrets.js';

const mixed = (length) => madeUp([], length);
const hex = (length) => madeUp([], length, '0a1b2c3d4e5f6789');
const upper = (length) => mixed(length).toUpperCase();
const lower = (length) => mixed(length).toLowerCase();
const digits = (length) => madeUp([], length, '1234567890');
const letters = (length) => madeUp([], length, 'aBcDeFgHjKmNp');

/** The parts of a made-up token for each shape, at the length that its provider issues. */
const EXAMPLES = {
  'private key': {
    pem: ['-----BEGIN OPENSSH ', 'PRIVATE', ' KEY-----'],
    putty: ['PuTTY-User-', 'Key-File-3'],
    age: ['AGE-SECRET', '-KEY-1', upper(58)],
  },
  JWT: {
    whole: ['eyJ', mixed(30), '.eyJ', mixed(40), '.', mixed(43)],
    header: ['eyJ', 'hbGciO', mixed(27)],
  },
  GitHub: {
    classic: ['ghp_', mixed(36)],
    fineGrained: ['github_pat_', mixed(22), '_', mixed(59)],
  },
  GitLab: {
    prefixed: ['glffct-', mixed(20)],
    runner: ['GR1348941', mixed(20)],
    session: ['_gitlab_session=', hex(32)],
  },
  'package registry': {
    npm: ['npm_', mixed(36)],
    pypi: ['pypi-Ag', mixed(80)],
    rubygems: ['rubygems_', hex(48)],
    nuget: ['oy2', lower(43)],
    docker: ['dckr_pat_', mixed(27)],
    artifactory: ['AKCp', mixed(69)],
    artifactoryReference: ['cmVmd', mixed(59)],
    clojars: ['CLOJARS_', hex(60)],
  },
  AWS: {
    accessKey: ['AKIA', upper(16)],
    bedrock: ['ABSK', mixed(128)],
    bedrockShortLived: ['bedrock-api-key-', 'YmVk', mixed(100)],
  },
  Azure: {
    storageKey: ['AccountKey=', mixed(86), '=='],
    clientSecret: [mixed(3), '8Q~', mixed(34)],
    signature: ['sig=', mixed(43)],
  },
  Google: {
    apiKey: ['AIza', mixed(35)],
    accessToken: ['ya29.', mixed(100)],
    clientSecret: ['GOCSPX-', mixed(28)],
    refreshToken: ['1//0', mixed(99)],
  },
  'AI provider': {
    scopedSk: ['sk-proj-', mixed(100)],
    plainSk: ['sk-', mixed(48)],
    huggingFace: ['hf_', letters(34)],
    huggingFaceOrg: ['api_org_', letters(34)],
    replicate: ['r8_', mixed(37)],
    groq: ['gsk_', mixed(52)],
    xai: ['xai-', mixed(80)],
    perplexity: ['pplx-', mixed(48)],
  },
  Slack: {
    token: ['xoxb-', digits(12), '-', digits(12), '-', mixed(24)],
    app: ['xapp-1-', upper(11), '-', digits(12), '-', hex(64)],
  },
  'payment provider': {
    stripe: ['sk_live_', mixed(24)],
    stripeWebhook: ['whsec_', mixed(32)],
    square: ['sq0atp-', mixed(22)],
    shopify: ['shpat_', hex(32)],
    squareAccess: ['EAAA', mixed(60)],
    flutterwave: ['FLWSECK_TEST-', hex(32), '-X'],
    plaid: ['access-sandbox-', [8, 4, 4, 4, 12].map(hex).join('-')],
    duffel: ['duffel_live_', mixed(43)],
    easyPost: ['EZAK', mixed(54)],
    shippo: ['shippo_live_', hex(40)],
  },
  'mail provider': {
    sendgrid: ['SG.', mixed(22), '.', mixed(43)],
    mailgun: ['key-', hex(32)],
    mailchimp: [hex(32), '-us12'],
    brevo: ['xkeysib-', hex(64), '-', mixed(16)],
    resend: ['re_', mixed(8), '_', mixed(24)],
  },
  'chat provider': {
    twilio: ['SK', hex(32)],
    telegram: [digits(10), ':AA', mixed(33)],
    discord: ['M', mixed(25), '.', mixed(6), '.', mixed(38)],
    facebookPage: ['EAAM', mixed(180)],
    facebookApp: [digits(15), '|', mixed(27)],
  },
  'hosting provider': {
    digitalOcean: ['dop_v1_', hex(64)],
    netlify: ['nfp_', mixed(36)],
    vercel: ['vcp_', mixed(56)],
    render: ['rnd_', mixed(28)],
    supabase: ['sbp_', hex(40)],
    supabaseSecret: ['sb_secret_', mixed(31)],
    fly: ['fm1r_', mixed(100)],
    heroku: ['HRKU-AA', mixed(58)],
    planetScale: ['pscale_tkn_', mixed(43)],
    tailscale: ['tskey-auth-', mixed(12), '-', mixed(32)],
    databricks: ['dapi', hex(32)],
    pulumi: ['pul-', hex(40)],
    alibaba: ['LTAI', mixed(20)],
    cloudflareOrigin: ['v1.0-', hex(24), '-', hex(146)],
    openShift: ['sha256~', mixed(43)],
    scalingo: ['tk-us-', mixed(48)],
    yandex: ['AQVN', mixed(36)],
    definedNetworking: ['dnkey-', upper(26), '-', upper(52)],
    settleMint: ['sm_pat_', mixed(16)],
  },
  'secret store': {
    vault: ['hvs.', mixed(90)],
    terraform: [mixed(14), '.atlasv1.', mixed(67)],
    doppler: ['dp.pt.', mixed(43)],
    onePassword: ['ops_', 'eyJ', mixed(250)],
    onePasswordKey: ['A3-', [6, 11, 5, 5, 5].map(upper).join('-')],
    authress: ['sc_', mixed(12), '.', mixed(4), '.acc_', lower(12), '.', mixed(64)],
    bcrypt: ['$2b$12$', mixed(53)],
    argon2: ['$argon2id$', 'v=19$m=65536,t=3,p=4$', mixed(22), '$', mixed(43)],
  },
  'developer service': {
    posthog: ['phx_', mixed(43)],
    sentry: ['sntryu_', hex(64)],
    grafana: ['glsa_', mixed(32), '_', hex(8)],
    newRelic: ['NRAK-', upper(27)],
    postman: ['PMAK-', hex(24), '-', hex(34)],
    linear: ['lin_api_', mixed(40)],
    notion: ['ntn_', digits(11), mixed(35)],
    figma: ['figd_', mixed(40)],
    atlassian: ['ATATT3', mixed(186)],
    sonar: ['squ_', hex(40)],
    circleCi: ['CCIPAT_', mixed(22), '_', hex(40)],
    buildkite: ['bkua_', hex(40)],
    airtable: ['pat', mixed(14), '.', hex(64)],
    grafanaLegacy: ['eyJ', 'rIjoi', mixed(80)],
    adobe: ['p8e-', mixed(32)],
    dropbox: ['sl.', mixed(135)],
    dynatrace: ['dt0c01.', upper(24), '.', upper(64)],
    frameIo: ['fio-u-', mixed(64)],
    harness: ['pat.', mixed(22), '.', hex(24), '.', mixed(20)],
    infracost: ['ico-', mixed(32)],
    intra42: ['s-s4t2ud-', hex(64)],
    maxMind: [mixed(6), '_', mixed(29), '_mmk'],
    octopus: ['API-', upper(26)],
    prefect: ['pnu_', mixed(36)],
    readMe: ['rdme_', lower(70)],
    sourcegraph: ['sgp_', hex(16), '_', hex(40)],
    typeform: ['tfp_', mixed(59)],
  },
};

const scan = createScanner(NO_MACHINE);

describe.each(Object.entries(SHAPES))('%s', (label, shapes) => {
  it.each(Object.entries(shapes))('finds %s', (name, shape) => {
    const token = EXAMPLES[label][name].join('');
    expect(token).toMatch(shape);
    expect(scan(`refused ${token} twice`)).toMatchObject({ rule: 'secret', pattern: label });
  });
});

it.each([
  'sk-admin-panel-layout-component',
  'npm_config_ignore_scripts',
  's.convertUtf8ToBase64Chunk is not a function',
  'access-production-database-from-the-staging-cluster',
  'API-compatible replacement',
  'ico-file-generator-for-windows-desktop-builds',
])('takes %s for a name', (text) => {
  expect(scan(text)).toBeUndefined();
});
