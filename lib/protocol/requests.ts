import { type ArgumentsOf, type CallName, CALLS, type CallType, type ReplyOf } from "./calls.ts";
import { MalformedError } from "./errors.ts";
import { encodeLatin1, isLatin1 } from "../util/latin1.ts";
import { Reader } from "./reader.ts";

/** A call's name with its arguments. */
export type Call = { [Name in CallName]: { name: Name; args: ArgumentsOf<Name> } }[CallName];

/** A call that is checked and ready to send, with the way to read its reply. */
export interface Prepared<Reply> {
  call: Call;
  /** The wire form, without reference number and line feed. */
  line: string;
  readReply(reader: Reader): Reply;
}

const NAMES = new Map((Object.keys(CALLS) as CallName[]).map((name) => [CALLS[name].number, name]));

/** Encodes a call. Throws a `ValueError` if an argument is out of range. */
export function prepare<Name extends CallName>(
  name: Name,
  args: ArgumentsOf<Name>,
): Prepared<ReplyOf<Name>> {
  const type = CALLS[name] as CallType<unknown, ReplyOf<Name>>;
  const written = type.arguments.write(args, "");
  return {
    call: { name, args } as Call,
    line: written ? `${type.number} ${written}` : String(type.number),
    readReply: type.reply.read,
  };
}

/** Encodes a call whose reply is wanted as the server wrote it. */
export function prepareVerbatim({ name, args }: Call): Prepared<string> {
  return { ...prepare(name, args), readReply: (reader) => reader.rest() };
}

/** Reads exactly one call, such as `78 6`, written with one character for each byte. */
export function parseCall(text: string): Call {
  if (!isLatin1(text)) throw new MalformedError("expected only Latin-1 characters");
  const reader = new Reader(encodeLatin1(text));
  const number = reader.integer();
  const name = NAMES.get(number);
  if (!name) throw new MalformedError(`call ${number} is unknown or obsolete`);
  const args = CALLS[name].arguments.read(reader);
  if (!reader.atEnd()) reader.fail(`the end of ${name}`);
  return { name, args } as Call;
}
