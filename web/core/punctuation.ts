/** What phones put in place of what was typed. The gateway makes the same ones plain. */
const TYPOGRAPHY: [RegExp, string][] = [
  [/[‘’‚‛]/g, "'"],
  [/[“”„‟]/g, '"'],
  [/[\u2010-\u2015\u2212]/g, "-"],
  [/…/g, "..."],
  [/[\u2009\u202f]/g, " "],
];

/** A typed name or message as the server will get it. */
export const asSent = (typed: string): string =>
  TYPOGRAPHY.reduce((text, [fancy, plain]) => text.replace(fancy, plain), typed.normalize().trim());
