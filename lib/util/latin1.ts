import { Buffer } from "node:buffer";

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

/** One character for each byte. `TextDecoder("latin1")` would be Windows-1252. */
export function decodeLatin1({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("latin1");
}

/** One byte for each character. Throws if one does not fit, where `Buffer` would truncate it. */
export function encodeLatin1(text: string, room?: ArrayBuffer): Uint8Array<ArrayBuffer> {
  const bytes = room ? new Uint8Array(room, 0, text.length) : new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0xff) throw new RangeError("A character is outside Latin-1.");
    bytes[index] = code;
  }
  return bytes;
}
