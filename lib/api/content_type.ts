import libmime from "libmime";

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
const OLD_NAMES = new Map([["x-kom/text", "text/x-kom-basic"], [
  "x-kom/basic",
  "text/x-kom-basic",
]]);

/** Leaves RFC 2231's parameters, such as `name*0`, undecoded, by hiding their stars from libmime. */
function splitHeader(
  text: string,
  stripComments: boolean,
): { value: string; params: Record<string, string> } {
  const { value, params } = libmime.parseHeaderValue(text.replaceAll("*", "\0"), { stripComments });
  const entries = Object.entries(params)
    .map((entry) => entry.map((part) => part.replaceAll("\0", "*")));
  return { value, params: Object.fromEntries(entries) };
}

/**
 * Reads as much as can be read of a content type, or `undefined` if it has no type and subtype.
 * The platform's `MIMEType` would drop parameters outside Latin-1, such as file names.
 */
export function parseContentType(declared: string): ContentType | undefined {
  const text = declared.slice(0, LONGEST_TYPE);
  const { value, params } = splitHeader(text, true);
  const essence = value.split("/").map((part) => part.trim()).join("/").toLowerCase();
  if (!ESSENCE.test(essence)) return undefined;
  const { charset, ...others } = params;
  const withComments = text.includes("(") ? splitHeader(text, false).params : params;
  return {
    essence: OLD_NAMES.get(essence) ?? essence,
    charset: charset?.replace(/\([^()]*\)|["']/g, "").trim().toLowerCase(),
    parameters: Object.entries(others).filter(([name, value]) => TOKEN.test(name) && value)
      // Parentheses inside an unquoted value, as in `name=a (1).png`, are part of it.
      .map((
        [name, value],
      ) => [name, /\)[^)]+$/.test(withComments[name]) ? withComments[name] : value]),
  };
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
