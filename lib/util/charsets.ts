import { decodeLatin1 } from "./latin1.ts";
import { type Decode, rareDecoder, standardDecoder } from "./rare_charsets.ts";
import { decodeWide, wideCharset } from "./wide_charsets.ts";

const lenientUtf8 = new TextDecoder("utf-8", { ignoreBOM: true });
const strictUtf8 = standardDecoder("utf-8")!;

/** The web takes all of these to mean Windows-1252. LysKOM does not. */
const LATIN_1 = /^(iso88591(1987)?|(iso)?latin1|l1|csisolatin1|isoir100|(cp|ibm)819)$/;
const ASCII = /^((us)?ascii|ansix341968)$/;

/** The text, or `undefined` if the bytes are not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  // The lenient decoder is much the faster, and is right unless it had to replace something.
  const quick = lenientUtf8.decode(bytes);
  return quick.includes("\ufffd") ? strictUtf8(bytes) : quick;
}

function decoderFor(label: string): Decode | undefined {
  const name = label.replace(/[^a-z0-9]/g, "");
  if (LATIN_1.test(name)) return decodeLatin1;
  // Mailers say ASCII when they do not know.
  if (ASCII.test(name)) return undefined;
  const wide = wideCharset(label);
  if (wide) return (bytes) => decodeWide(bytes, wide);
  return standardDecoder(label) ?? rareDecoder(name);
}

/** Decodes text. With a missing, unknown or wrong charset it is UTF-8 if it can be, else Latin-1. */
export function decodeText(bytes: Uint8Array, charset: string | undefined): string {
  if (charset === "iso-8859-1") return decodeLatin1(bytes);
  const asStated = charset && charset !== "utf-8" ? decoderFor(charset)?.(bytes) : undefined;
  return asStated ?? decodeUtf8(bytes) ?? decodeLatin1(bytes);
}

/** Decodes text of no stated charset: UTF-8 if it is valid as that, else Latin-1. */
export function decodeUnlabelled(bytes: Uint8Array): string {
  const isShortAscii = bytes.length <= 64 && bytes.every((byte) => byte < 0x80);
  return isShortAscii ? decodeLatin1(bytes) : decodeText(bytes, undefined);
}

/** Decodes a file or a request body as an editor may have saved it, less any byte-order mark. */
export function decodeSaved(bytes: Uint8Array): string {
  const [first, second, third] = bytes;
  if (first === 0xff && second === 0xfe || first === 0xfe && second === 0xff) {
    return decodeText(bytes, "utf-16");
  }
  const marked = first === 0xef && second === 0xbb && third === 0xbf;
  return decodeUnlabelled(marked ? bytes.subarray(3) : bytes);
}

const encoder = new TextEncoder();

/** Encodes text as UTF-8. */
export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text);
}
