/** SSSD writes `name@domain`, and winbind `DOMAIN\name` or `DOMAIN+name`. */
export function withoutDomain(name: string): string {
  return name.replace(/^[^\\]+\\(?=.)|^[A-Z][A-Z\d.-]*\+(?=.)|(?<=.)@[^@]+$/, '');
}

/** In Active Directory, homeDirectory is the Windows share. */
export function unixPath(home: string | undefined): string | undefined {
  return home !== undefined && /^(\\\\|[A-Za-z]:)/.test(home) ? undefined : home;
}

const WORD = String.raw`\p{L}[\p{L}\p{M}.'’-]*`;
const PARTICLES = String.raw`(?:(?:[Vv][ao]n|[Dd](?:e[lnr]?|[aiu]|os)|[Ll][ae]|[Tt]e[nr]?|[AaEe]l) )*`;
/** "Holt, Mira" and "Mira Holt, Jr.". chfn puts no space after the commas between its sub-fields. */
const NAME_WITH_COMMA = new RegExp(
  String.raw`^(?:${PARTICLES}${WORD}, ${WORD}(?: ${WORD}){0,3}|[^,]+, (?:[JS]r\.?|II|III|IV|Ph\.?D\.?|M\.?D\.?))(?=,|$)`,
  'u',
);

/** The full name is GECOS's first sub-field, where `&` as a word stands for the capitalised login. */
export function nameInGecos(gecos: string, login: string, familyName?: string): string | undefined {
  const [first = '', second] = gecos.split(',', 2);
  const startsWithFamilyName = first === familyName && second?.startsWith(' ');
  const name = startsWithFamilyName ? `${first},${second}` : (NAME_WITH_COMMA.exec(gecos)?.[0] ?? first);
  return (
    name.trim().replace(/^&(?= |$)|(?<= )&$/, () => login.charAt(0).toUpperCase() + login.slice(1)) ||
    undefined
  );
}

/** Anything but digits becomes NaN, which the rule for ids refuses. */
export function idNumber(text: string): number {
  return /^-?\d+$/.test(text) ? Number(text) : NaN;
}
