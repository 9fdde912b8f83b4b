import { decodeLatin1 } from "./latin1.ts";

const lenientUtf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Those of Latin-1, and unknown labels, have no decoder. */
function decoderFor(label: string | undefined): TextDecoder | undefined {
  if (label === undefined || label === "iso-8859-1") return undefined;
  try {
    const decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
    // The web takes "iso-8859-1" and "us-ascii" to mean Windows-1252. LysKOM does not.
    return decoder.encoding === "windows-1252" && !label.includes("1252") ? undefined : decoder;
  } catch {
    return undefined;
  }
}

/** The charset's standard name, if it is known and is not Latin-1. */
export function encodingOf(charset: string | undefined): string | undefined {
  return charset === "utf-8" ? charset : decoderFor(charset)?.encoding;
}

/** Decodes text. A missing, unknown or wrong charset falls back to Latin-1, which cannot fail. */
export function decodeText(bytes: Uint8Array, charset: string | undefined): string {
  // The lenient decoder is much the faster, and is right unless it had to replace something.
  const quick = charset === "utf-8" ? lenientUtf8.decode(bytes) : undefined;
  if (quick !== undefined && !quick.includes("\ufffd")) return quick;
  const decoder = decoderFor(charset);
  try {
    return decoder ? decoder.decode(bytes) : decodeLatin1(bytes);
  } catch {
    return decodeLatin1(bytes);
  }
}

/** Decodes text of no stated charset: UTF-8 if it is valid as that, else Latin-1. */
export function decodeUnlabelled(bytes: Uint8Array): string {
  const isShortAscii = bytes.length <= 64 && bytes.every((byte) => byte < 0x80);
  return isShortAscii ? decodeLatin1(bytes) : decodeText(bytes, "utf-8");
}

/** Decodes a file or a request body as an editor may have saved it, less any byte-order mark. */
export function decodeSaved(bytes: Uint8Array): string {
  const [first, second, third] = bytes;
  if (first === 0xff && second === 0xfe) return decodeText(bytes.subarray(2), "utf-16le");
  if (first === 0xfe && second === 0xff) return decodeText(bytes.subarray(2), "utf-16be");
  const marked = first === 0xef && second === 0xbb && third === 0xbf;
  return decodeUnlabelled(marked ? bytes.subarray(3) : bytes);
}

const encoder = new TextEncoder();

/** Encodes text as UTF-8. */
export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text);
}
