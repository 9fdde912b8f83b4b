import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import iconv from "iconv-lite";
import { Buffer, isAscii, isUtf8 } from "node:buffer";
import { decodeLatin1 } from "./latin1.ts";
import { SEVEN_BIT_CHARSETS } from "./seven_bit_charsets.ts";
import { decodeWide, wideCharset } from "./wide_charsets.ts";

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
const windows1252 = new TextDecoder("windows-1252");

/** Mail with these labels is mostly Windows-1252, and every browser reads it so. */
const LATIN_1 = /^(iso88591(1987)?|(iso)?latin1|l1|csisolatin1|isoir100|(cp|ibm)819)$/;

/** Mailers say so when they do not know. What is not UTF-8 is then mostly Windows-1252 too. */
const ASCII = /^((us)?ascii|ansix341968)$/;

/** iconv-lite knows these, but they are not for mail, or need no decoder. */
const SAYS_NOTHING = /^(utf8|base64|hex|binary|utf7imap|constructor|)$/;

/** The text, or `undefined` if the bytes are not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  const text = utf8.decode(bytes);
  return !text.includes("\ufffd") || isUtf8(bytes) ? text : undefined;
}

/** Bytes that are wrong for the charset become U+FFFD. An unknown charset gives `undefined`. */
function decodeLeniently(bytes: Uint8Array, label: string, name: string): string | undefined {
  const decode = SEVEN_BIT_CHARSETS.find(([names]) => names.test(name))?.[1];
  if (decode) return isAscii(bytes) ? decode(bytes) : undefined;
  try {
    return new TextDecoder(name.startsWith("iso2022jp") ? "iso-2022-jp" : label).decode(bytes);
  } catch {
    return iconv.encodingExists(name) ? iconv.decode(Buffer.from(bytes), name) : undefined;
  }
}

/** The text, or `undefined` if the charset is unknown or wrong for the bytes. */
function decodeAsLabelled(bytes: Uint8Array, label: string): string | undefined {
  const name = label.replace(/[^a-z0-9]/g, "");
  if (SAYS_NOTHING.test(name)) return undefined;
  if (ASCII.test(name)) return decodeUtf8(bytes) ?? windows1252.decode(bytes);
  if (LATIN_1.test(name)) return windows1252.decode(bytes);
  const wide = wideCharset(name);
  if (wide) return decodeWide(bytes, wide);
  const text = decodeLeniently(bytes, label, name);
  return text?.includes("\ufffd") ? undefined : text;
}

/** Decodes text. With a missing, unknown or wrong charset it is UTF-8 if it can be, else Latin-1. */
export function decodeText(bytes: Uint8Array, charset: string | undefined): string {
  const asLabelled = charset && charset !== "utf-8" ? decodeAsLabelled(bytes, charset) : undefined;
  return asLabelled ?? decodeUtf8(bytes) ?? decodeLatin1(bytes);
}

/** Whether a charset's label is one of the names of Latin-1. */
export function namesLatin1(label: string): boolean {
  return LATIN_1.test(label.replace(/[^a-z0-9]/g, ""));
}

/** Decodes text of no stated charset: UTF-8 if it is valid as that, else Latin-1. */
export function decodeUnlabelled(bytes: Uint8Array): string {
  return decodeText(bytes, undefined);
}

/** A saved file or a body: UTF-8, or UTF-16 with a byte-order mark. Throws at anything else. */
export function decodeSaved(bytes: Uint8Array): string {
  try {
    return new TextDecoder(getBOMEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it has bytes that are not UTF-8; save it as UTF-8");
  }
}

const encoder = new TextEncoder();

/** Encodes text as UTF-8. */
export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text);
}
