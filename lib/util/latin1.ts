// TextDecoder("latin1") is Windows-1252, and Buffer truncates wider characters, so neither will do.

const ARGUMENT_LIMIT = 8192;

/** Whether every character of the text fits in one byte. */
export function isLatin1(text: string): boolean {
  return !/[\u0100-\uffff]/.test(text);
}

/** What phones and word processors put in place of what was typed. */
const TYPOGRAPHY: readonly [RegExp, string][] = [
  [/[‘’‚‛]/g, "'"],
  [/[“”„‟]/g, '"'],
  [/[\u2010-\u2015\u2212]/g, "-"],
  [/…/g, "..."],
  [/[\u2009\u202f]/g, " "],
];

/** The text with plain quotes, dashes and dots, which Latin-1 has. */
export function plainPunctuation(text: string): string {
  return TYPOGRAPHY.reduce((result, [fancy, plain]) => result.replace(fancy, plain), text);
}

/** For an error message: why the text is not Latin-1, or `undefined` if it is. */
export function whyNotLatin1(text: string): string | undefined {
  const character = /[\u0100-\u{10ffff}]/u.exec(text)?.[0];
  if (character === undefined) return undefined;
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  return `must have only Latin-1 characters, not "${character.toWellFormed()}" (U+${code})`;
}

/** One character for each byte. */
export function decodeLatin1(bytes: Uint8Array): string {
  if (bytes.length <= ARGUMENT_LIMIT) return Reflect.apply(String.fromCharCode, null, bytes);
  let text = "";
  for (let start = 0; start < bytes.length; start += ARGUMENT_LIMIT) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(start, start + ARGUMENT_LIMIT));
  }
  return text;
}

/** One byte for each character. Throws if a character does not fit. */
export function encodeLatin1(
  text: string,
  bytes: Uint8Array<ArrayBuffer> = new Uint8Array(text.length),
): Uint8Array<ArrayBuffer> {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0xff) throw new RangeError("A character is outside Latin-1.");
    bytes[index] = code;
  }
  return bytes;
}
