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

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const ESSENCE = /^[a-z0-9][\w!#$&^.+-]{0,126}\/[a-z0-9][\w!#$&^.+-]{0,126}$/;
const PARAMETER = /;([^;=]*)=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;
const OLD_NAMES = new Map([["x-kom/text", "text/x-kom-basic"], [
  "x-kom/basic",
  "text/x-kom-basic",
]]);

/**
 * Reads as much as can be read of a content type, or `undefined` if it has no type and subtype.
 * The platform's `MIMEType` would drop parameters outside Latin-1, such as file names.
 */
export function parseContentType(text: string): ContentType | undefined {
  const essence = text.split(";", 1)[0].trim().toLowerCase();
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
