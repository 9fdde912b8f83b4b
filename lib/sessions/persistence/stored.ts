// What a kept session's record holds. Fields that an earlier format lacks are optional.

import * as z from "zod";
import type { KeptMessage } from "../events/buffer.ts";

/** The name of the part that holds `StoredState`. */
export const STATE = "state";

/** Format 1 has all of a session's messages in the one part of this name. */
export const FORMAT_1_MESSAGES = "messages";

const FORMAT_1_KEY = "key ";
const MESSAGE = "message ";

/** Each message has a part of its own, so that one more costs the same however many there are. */
export function partOfMessage(id: number): string {
  return MESSAGE + id;
}

const KeptLogin = z.object({
  pers_no: z.int(),
  passwd: z.string(),
  invisible: z.boolean(),
  workingConference: z.int(),
  doing: z.string(),
  /** The creation time of the person's letterbox. */
  personCreated: z.int().optional(),
});

/** What it takes to log a session in again, as it was. */
export type KeptLogin = z.infer<typeof KeptLogin>;

const StoredState = z.object({
  server: z.string(),
  software: z.object({ name: z.string(), version: z.string() }),
  /** Who used the session last. */
  client: z.object({ address: z.string(), key: z.string().optional() }).optional(),
  login: KeptLogin,
  sessionNo: z.int(),
  serverRun: z.string().optional(),
  numbers: z.array(z.int()),
  numbersOfRun: z.array(z.int()).optional(),
  interest: z.enum(["messages", "news", "presence"]),
  lastEventId: z.int(),
  /** The last event that was sent on a stream which its client then closed. */
  closedAfter: z.int().default(0),
});

export type StoredState = z.infer<typeof StoredState>;

const StoredMessage = z.object({
  id: z.int(),
  recipient: z.int(),
  sender: z.int(),
  message: z.string(),
  sentAt: z.int().nullable().default(null),
});

/** All that a record holds. */
export interface StoredSession {
  state: StoredState;
  /** The oldest first. */
  messages: KeptMessage[];
  /** The idempotency keys of format 1, unparsed. */
  formerKeys: unknown[];
}

/** Reads a record's opened parts. Throws if one is damaged. */
export function parseParts(parts: ReadonlyMap<string, unknown>): StoredSession {
  const named = (prefix: string): unknown[] =>
    [...parts].filter(([name]) => name.startsWith(prefix)).map(([, value]) => value);
  const messages = [...named(MESSAGE), ...named(FORMAT_1_MESSAGES).flat()];
  return {
    state: StoredState.parse(parts.get(STATE)),
    messages: z.array(StoredMessage).parse(messages).sort((a, b) => a.id - b.id),
    formerKeys: named(FORMAT_1_KEY).filter((key) => key !== null),
  };
}
