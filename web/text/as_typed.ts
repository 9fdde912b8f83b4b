import { unflow } from "./flowed.ts";

/** Undoes the line breaks that `asPosted` adds, for an editor that starts from a posted text. */
export function asTyped({ body, content_type }: { body: string; content_type: string }): string {
  if (!/format=flowed/i.test(content_type)) return body;
  return unflow(body, /delsp=yes/i.test(content_type)).map(({ text }) => text).join("\n");
}
