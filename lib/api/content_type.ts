/** A text's media type. */
export interface ContentType {
  /** Type and subtype, in lower case. Always safe in a header. */
  essence: string;
  charset: string | undefined;
  /** The other parameters, without quotes. */
  parameters: [name: string, value: string][];
}

/** The type of a text that holds clients' settings. It has no subject. */
export const USER_AREA_TYPE = "x-kom/user-area";

/** What a text is if it does not say. */
export const PLAIN_TEXT: ContentType = {
  essence: "text/plain",
  charset: undefined,
  parameters: [],
};

/** More than the gateway ever writes. A list parses the type of each of its texts several times. */
const LONGEST_TYPE = 3072;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const ESSENCE = /^[a-z0-9][\w!#$&^.+-]{0,126}\/[a-z0-9][\w!#$&^.+-]{0,126}$/;
const PARAMETER = /;([^;=]*)=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;
const OLD_NAMES = new Map([["x-kom/text", "text/x-kom-basic"], [
  "x-kom/basic",
  "text/x-kom-basic",
]]);

/** Where the comment that opens at `start` has ended, or -1. Comments nest. */
function endOfComment(text: string, start: number): number {
  for (let at = start, depth = 0; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === "(") depth++;
    else if (text[at] === ")" && --depth === 0) return at + 1;
  }
  return -1;
}

/** Drops MIME comments, but not the parentheses of an unquoted value such as `name=a (1).png`. */
function withoutComments(text: string): string {
  const token = /"(?:[^"\\]|\\[^])*"|[^"(;=]+|[^]/y;
  const valueEnds = /\s*(?:[;("]|$)/y;
  let [result, name, inValue] = ["", "", false];
  for (let at = 0; at < text.length;) {
    token.lastIndex = at;
    let [piece] = token.exec(text)!;
    // Nothing after a quote or a comment that is left open can be told from the rest of it.
    const end = piece === "(" ? endOfComment(text, at) : piece === '"' ? -1 : token.lastIndex;
    if (end < 0) return result + text.slice(at);
    if (piece === "(") {
      valueEnds.lastIndex = end;
      const isComment = !inValue || /[\s"=)]/.test(text[at - 1]) && valueEnds.test(text);
      piece = isComment ? "" : text.slice(at, end);
    } else if (piece === ";") [name, inValue] = ["", false];
    else if (piece === "=") [name, inValue] = ["", inValue || !/^\s*charset\s*$/i.test(name)];
    else name += piece;
    result += piece;
    at = end;
  }
  return result;
}

/**
 * Reads as much as can be read of a content type, or `undefined` if it has no type and subtype.
 * The platform's `MIMEType` would drop parameters outside Latin-1, such as file names.
 */
export function parseContentType(declared: string): ContentType | undefined {
  const start = declared.slice(0, LONGEST_TYPE);
  const text = start.includes("(") ? withoutComments(start) : start;
  const essence = text.split(";", 1)[0].split("/").map((part) => part.trim()).join("/")
    .toLowerCase();
  if (!ESSENCE.test(essence)) return undefined;
  const type: ContentType = {
    essence: OLD_NAMES.get(essence) ?? essence,
    charset: undefined,
    parameters: [],
  };
  for (const [, rawName, quoted, bare] of text.matchAll(PARAMETER)) {
    const name = rawName.trim().toLowerCase();
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare.trim();
    if (name === "charset") type.charset ??= value.replace(/["']/g, "").trim().toLowerCase();
    else if (TOKEN.test(name)) type.parameters.push([name, value]);
  }
  return type;
}

/** Writes a content type without its charset, or with the one given. */
export function formatContentType({ essence, parameters }: ContentType, charset?: string): string {
  let text = essence;
  for (const [name, value] of charset ? [...parameters, ["charset", charset]] : parameters) {
    text += `;${name}=${TOKEN.test(value) ? value : `"${value.replace(/["\\]/g, "\\$&")}"`}`;
  }
  return text;
}

/** Whether the content is given to clients as a string. */
export function isText({ essence }: ContentType): boolean {
  return essence.startsWith("text/") || essence === USER_AREA_TYPE;
}
