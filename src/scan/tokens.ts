/** Token shapes by provider. Each starts at the edge of a word, and needs only its shortest real length. */
const SHAPES: Record<string, string> = {
  'private key': String.raw`BEGIN [A-Z\d ]{0,24}PRIVATE KEY|PuTTY-User-Key-File-\d|AGE-SECRET-KEY-1\w{20}`,
  JWT: String.raw`eyJ(?<![\w-]eyJ)[\w-]{8,}\.[\w-]{2,}\.|eyJhbGciO[\w-]{10}`,
  GitHub: String.raw`gh[pousr]_[A-Za-z\d]{20}|github_pat_\w{22}`,
  GitLab: String.raw`gl(?:pat|dt|rt|ptt|cbt|oas|ft|soat|agent|imt)-[\w-]{20}|GR1348941[\w-]{20}`,
  'package registry': String.raw`npm_[A-Za-z\d]{30}|pypi-Ag[\w-]{30}|rubygems_[\da-f]{32}|oy2[a-z\d]{43}|dckr_(?:pat|oat)_[\w-]{20}|AKCp[A-Za-z\d]{40}`,
  AWS: String.raw`(?:AKIA|ASIA|ABIA|ACCA)[A-Z\d]{16}(?![A-Za-z\d])`,
  Azure: String.raw`AccountKey=[\w+/]{20}|[\w~.]{3}\dQ~[\w~.-]{31}|sig=[\w%+/]{40}`,
  Google: String.raw`AIza[\w-]{30}|ya29\.[\w-]{20}|GOCSPX-[\w-]{20}|1//0[\w-]{40}`,
  'AI provider': String.raw`sk-(?=[\w-]{0,60}[A-Z\d][\w-]{0,60}[A-Z\d])(?:(?:ant|proj|svcacct|admin|or)-[\w-]{20}|[A-Za-z\d]{20})|(?:hf|r8|gsk)_[A-Za-z\d]{30}|(?:xai|pplx)-[A-Za-z\d]{40}`,
  Slack: String.raw`xox[abeoprs](?:\.xox[bp])?-[A-Za-z\d-]{10}|xapp-\d-[A-Za-z\d-]{10}`,
  'payment provider': String.raw`[sr]k_(?:live|test|prod)_[A-Za-z\d]{16}|whsec_[A-Za-z\d]{20}|sq0(?:atp|csp)-[\w-]{22}|shp(?:at|ca|pa|ss)_[\da-fA-F]{32}`,
  'mail provider': String.raw`SG\.[\w-]{16,32}\.[\w-]{16}|key-[\da-f]{32}|[\da-f]{32}-us\d|xkeysib-[\da-f]{32}|re_[A-Za-z\d]{8}_[A-Za-z\d]{24}`,
  'chat provider': String.raw`(?:SK|AC)[\da-f]{32}|\d{8,10}:AA[\w-]{30}|[MNO][A-Za-z\d]{23,25}\.[\w-]{6}\.[\w-]{27}`,
  'hosting provider': String.raw`do[opr]_v1_[\da-f]{32}|(?:nfp|sbp|vc[pik]|rnd)_[A-Za-z\d]{24}|sb_secret_[\w-]{20}|f[om][12]_[\w+/-]{40}|HRKU-[\w-]{30}|pscale_(?:tkn|pw|oauth)_[\w.-]{30}|tskey-[a-z]{3,8}-\w{8}|dapi[\da-f]{32}|pul-[\da-f]{40}|LTAI[A-Za-z\d]{16}`,
  'secret store': String.raw`hv[sbr]\.[\w-]{24}|[A-Za-z\d]{14}\.atlasv1\.[\w-]{20}|dp\.(?:pt|st|sa|ct)\.[\w.-]{30}|ops_eyJ\w{20}|\$(?:2[aby]\$\d\d|argon2\w{1,2})\$[\w./=,$]{20}`,
  'developer service': String.raw`ph[xs]_[A-Za-z\d]{30}|sntry[su]_[\w+/=]{30}|gl(?:sa|c)_[\w+/=]{30}|NRAK-[A-Z\d]{20}|PMAK-[\da-f]{24}|lin_api_[A-Za-z\d]{30}|(?:ntn|secret)_[A-Za-z\d]{40}|figd_[\w-]{30}|AT(?:ATT3|BB)[\w=-]{24}|sq[apu]_[\da-f]{40}|CCIPAT_\w{30}|bkua_[\da-f]{40}|pat[A-Za-z\d]{14}\.[\da-f]{32}`,
};

/** A function from text to the provider whose token is in it. Its pattern is compiled on first use. */
export function createTokenFinder(): (text: string) => string | undefined {
  let pattern: RegExp | undefined;
  return (text) => {
    if (text.length < 15) return undefined;
    pattern ??= new RegExp(`(?<![A-Za-z\\d])(?:(${Object.values(SHAPES).join(')|(')}))`);
    const match = pattern.exec(text);
    return match ? Object.keys(SHAPES)[match.slice(1).findIndex(Boolean)] : undefined;
  };
}
