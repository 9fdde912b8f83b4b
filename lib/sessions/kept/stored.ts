// What a kept session's record holds. A change here needs a new format, and a migration.

import * as z from "zod";

/** The names of a record's parts. */
export const STATE = "state";
export const MESSAGES = "messages";

export const StoredState = z.object({
  server: z.string(),
  software: z.object({ name: z.string(), version: z.string() }),
  login: z.object({
    pers_no: z.int(),
    passwd: z.string(),
    invisible: z.boolean(),
    workingConference: z.int(),
    doing: z.string(),
  }),
  sessionNo: z.int(),
  serverRun: z.string().optional(),
  numbers: z.array(z.int()),
  interest: z.enum(["messages", "news", "presence"]),
  lastEventId: z.int(),
});

export type StoredState = z.infer<typeof StoredState>;

export const StoredMessages = z.array(
  z.object({ id: z.int(), recipient: z.int(), sender: z.int(), message: z.string() }),
).default([]);

export type StoredMessages = z.infer<typeof StoredMessages>;
