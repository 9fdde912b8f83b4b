import { HttpkomError, LoginError } from "./errors.ts";
import type { Events } from "./events.ts";
import type { Api, PersonName, Text } from "./generated/types.ts";
import { retry } from "./retry.ts";
import { sleep } from "./waiting.ts";

/** No event tells of a passive membership's texts, or of what is done in another kind of client. */
const POLL_MS = 60_000;

/** After any of these, there may be more to read. */
const WAKING_EVENTS = [
  "new-recipient",
  "new-membership",
  "membership",
  "read-marking",
  "missed",
  "reconnected",
  "connection",
  "person",
  "closed",
] as const;

/** What `follow` and `reply` use of a session. */
export interface BotSession extends Api {
  person: PersonName | null;
  hasEnded: boolean;
  on<Name extends keyof Events>(
    name: Name,
    action: (data: Events[Name]) => unknown,
    options: { signal: AbortSignal },
  ): unknown;
}

/** Which texts to follow, and for how long. */
export interface FollowOptions {
  /** One conference. By default, every active membership. */
  conf_no?: number;
  /** Ends the loop, once the text that is being handled is done. */
  signal?: AbortSignal;
}

/** A rejection handler for a text that has been deleted, or moved out of reach. */
export function nullIfGone(error: unknown): null {
  if (error instanceof HttpkomError && error.refusal === "NoSuchText") return null;
  throw error;
}

/** The unread texts' numbers, oldest first, and the conferences that have them. */
async function findUnread(
  session: BotSession,
  { conf_no, signal }: FollowOptions,
): Promise<{ textNos: number[]; confNos: Set<number | undefined> }> {
  const lists = conf_no === undefined
    ? (await session.listUnread({}, { signal })).list
    : [await session.readUnread({ conf_no }, { signal })];
  return {
    textNos: [...new Set(lists.flatMap(({ unread_texts }) => unread_texts))].sort((a, b) => a - b),
    confNos: new Set(lists.map((list) => list.conf_no)),
  };
}

/** The texts that a session has written under no name, each with its creation time if it is known. */
export type AnonymousTexts = Map<number, Promise<string | undefined>>;

async function isAmong(anonymous: AnonymousTexts, text: Text): Promise<boolean> {
  const created = anonymous.get(text.text_no);
  if (!anonymous.delete(text.text_no) || text.author.pers_no !== 0) return false;
  return (await created ?? text.creation_time) === text.creation_time;
}

/** A server that restarts may give a number to another text, so no number is trusted by itself. */
export async function* followTexts(
  session: BotSession,
  options: FollowOptions,
  anonymous: AnonymousTexts,
): AsyncGenerator<Text, void> {
  const { conf_no, signal } = options;
  const persNo = session.person?.pers_no;
  const persist = <T>(action: () => Promise<T>): Promise<T> =>
    retry(() => {
      if (session.hasEnded || session.person?.pers_no === persNo) return action();
      throw new LoginError("The person whose texts were followed is no longer logged in.");
    }, { signal, retryFor: Infinity });

  const listening = new AbortController();
  let waking = new AbortController();
  const wake = (): void => waking.abort();
  signal?.addEventListener("abort", wake, { signal: listening.signal });
  for (const name of WAKING_EVENTS) session.on(name, wake, listening);
  session.on("new-text", ({ recipient_list }) => {
    const isElsewhere = conf_no !== undefined &&
      recipient_list.every(({ recpt }) => recpt?.conf_no !== Number(conf_no));
    if (!isElsewhere) wake();
  }, listening);

  try {
    while (!signal?.aborted) {
      waking = new AbortController();
      const { textNos, confNos } = await persist(() => findUnread(session, options));
      for (const text_no of textNos) {
        const text = await persist(() => session.readText({ text_no }, { signal }))
          .catch(nullIfGone);
        if (!text?.recipient_list.some(({ recpt }) => confNos.has(recpt?.conf_no))) continue;
        const { creation_time } = text;
        if (text.author.pers_no !== persNo && !await isAmong(anonymous, text)) yield text;
        // With one conference it is marked only there, since another loop may follow its others.
        const mark = (): Promise<void> =>
          session.markAsRead({ text_no, creation_time, conf_no }, { retryFor: 0 });
        // The text has been handled, so a loop that was stopped meanwhile still tries once.
        await (signal?.aborted ? mark() : persist(mark)).catch(nullIfGone);
      }
      await sleep(POLL_MS, waking.signal);
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    listening.abort();
  }
}
