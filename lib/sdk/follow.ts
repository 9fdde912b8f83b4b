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
  const refusal = error instanceof HttpkomError && error.refusal;
  if (refusal === "NoSuchText" || refusal === "NoSuchLocalText") return null;
  throw error;
}

async function unreadNumbers(
  session: BotSession,
  { conf_no, signal }: FollowOptions,
): Promise<number[]> {
  const lists = conf_no === undefined
    ? (await session.listUnread({}, { signal })).list
    : [await session.readUnread({ conf_no }, { signal })];
  return [...new Set(lists.flatMap(({ unread_texts }) => unread_texts))].sort((a, b) => a - b);
}

function localNumberIn(confNo: number, { recipient_list }: Text): number | undefined {
  return recipient_list.find(({ recpt }) => recpt?.conf_no === Number(confNo))?.loc_no;
}

/** With one conference it is marked only there, since another loop may follow its other ones. */
async function markAsRead(session: BotSession, text: Text, conf_no?: number): Promise<void> {
  const options = { retryFor: 0 };
  if (conf_no === undefined) return await session.markAsRead({ text_no: text.text_no }, options);
  const local_no = localNumberIn(conf_no, text);
  if (local_no) await session.markAsReadIn({ conf_no, local_no }, options);
}

/** `anonymous` has the numbers of the texts that the session has written under no name. */
export async function* followTexts(
  session: BotSession,
  options: FollowOptions,
  anonymous: Set<number>,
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
      for (const text_no of await persist(() => unreadNumbers(session, options))) {
        const text = await persist(() => session.readText({ text_no }, { signal }))
          .catch(nullIfGone);
        if (!text) continue;
        if (text.author.pers_no !== persNo && !anonymous.delete(text_no)) yield text;
        const mark = (): Promise<void> => markAsRead(session, text, conf_no);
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
