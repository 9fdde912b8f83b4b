import * as z from "zod";
import { count, PersonName, Time, words } from "./common.ts";

const EXAMPLE_TOKEN = "9b1c4e7a02d85f36c1a7e9d04b6f2385";

/** A token in a request. It may have been pasted with spaces around it, or typed in capitals. */
export const token = z.string().max(1024).trim().toLowerCase().meta({ examples: [EXAMPLE_TOKEN] });

export const NewToken = z.object({
  token: words(EXAMPLE_TOKEN).describe("A secret. It is given this once."),
  expires: Time,
});

export const Invitation = z.object({
  id: count(1),
  created: Time,
  expires: Time,
  uses: count(2).describe("How many it admits in all."),
  joined: z.array(PersonName).describe("With the names that they joined under."),
  is_open: z.boolean().describe("False once it is old or used up."),
  makes_administrator: z.boolean(),
}).meta({ id: "Invitation" });

export const TokenUse = z.object({
  kind: z.enum(["invitation", "administrator", "password"]).describe(
    "`administrator` is an invitation whose person becomes one.",
  ),
  person: PersonName.nullable().describe("Whose password link it is."),
}).meta({ id: "TokenUse" });

export type Invitation = z.infer<typeof Invitation>;
export type TokenUse = z.infer<typeof TokenUse>;
