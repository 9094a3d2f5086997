// Lists of common words that identify nobody, which the scanner uses to avoid false positives. They are sets because a
// regular expression of this size is slow to compile.
import { words } from './patterns.js';

/** English function words, which the scanner never treats as a name. */
export const PROSE: string = `a after all an and any are as at be but by can cannot does for from has if
  in is it must no not of off on or that the this to up was when while with yes you your`;

const COMMON = new Set(
  words(`${PROSE} access account address admin agent api app arg auth backend browser build cache client cloud cluster
  code command config connect console container context count ctx daemon data database db debug default dest dev
  docker domain endpoint env err error event export false feature field file global group header host hostname http id
  index info input instance internal invalid item key label language length level limit line list local localhost log
  logger lookup main master message meta mode model module mysql name network node null number object offset only opt option
  output owner package param parent path peer pid plugin port postgres private process project prop proxy public query
  read redis registry remote request response result retry role root route schema script self server service setting size
  socket source ssh state status store string system target tcp test time timeout true type undefined unknown upstream
  url user value version websocket window worker write`),
);

const STOCK = new Set(
  words(`admin administrator agent air app application azureuser bin build builder buildkite centos ci circleci client
  cloud code coder codespace codespaces computer container daemon data debian default demo deploy desktop dev devbox
  devcontainer developer docker ec2 empty example fedora ftp git github gitlab gitpod guest home host imac internal
  jenkins jovyan kali lan laptop local localdomain localhost mac macbook machine main me mini mysql nixos nobody node
  nonexistent nonroot none null opc operator owner pc penguin pi postgres pro prod production raspberrypi redis root
  runner runneradmin sandbox server service shared src staging system temp test tester tmp travis ubuntu unknown user
  username users vagrant var vm vscode work worker workspace workspaces workstation www`),
);

/** Words that many people's host and account names contain, such as mail providers, router brands and `van` or `de`. */
const SHARED = new Set(
  words(`authority azuread compute corp fritz gmail hotmail icloud linux live mail office outlook proton studio
  windows yahoo da de del der di la le van von`),
);

/**
 * Ordinary words that can also be a person's name (`mark`, `page`), or that follow `home` in identifiers (`home-dir`).
 */
const EVERYDAY = new Set(
  words(`base best bill black block branch call case chain close cross day early even fast free good grant green hard
  head hook just last light link little lock long low major mark max may min new old page pass patch per post power
  price ready red right set sharp short small stack strong swift task unique valid wait watch white will button dir
  directory folder layout screen 지원 수정 하나`),
);

function holds(list: ReadonlySet<string>, word: string): boolean {
  const lower = word.toLowerCase();
  return list.has(lower) || list.has(lower.replace(/s$/, ''));
}

/** Returns true for a common word of English or programming, ignoring case and a plural `s`. */
export function isCommonWord(word: string): boolean {
  return holds(COMMON, word);
}

/** Returns true for a default name that many machines and accounts have, such as `root` or `build-01`. */
export function isStock(name: string): boolean {
  return name
    .toLowerCase()
    .split(/[\s._-]/)
    .every((word) => STOCK.has(word) || /^\d*$/.test(word));
}

/** Returns true for a part of a user or host name that identifies nobody, such as `admin` or `gmail`. */
export function isSharedName(word: string): boolean {
  return isStock(word) || SHARED.has(word.toLowerCase());
}

/** Returns true for a word that often appears in messages without referring to a person, such as `page` or `build`. */
export function isEverydayWord(word: string): boolean {
  return isCommonWord(word) || isStock(word) || holds(EVERYDAY, word);
}
