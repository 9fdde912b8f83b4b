import type { NewText } from "../api/text_fields.ts";
import { ConnectionError, TimeoutError } from "../client/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { type Draft, draftText, explainFullDisk } from "../kom/texts/new_text.ts";
import type { Log } from "../observe/log.ts";
import { KomError, nullIf, ValueError } from "../protocol/errors.ts";
import { prepare, type Prepared } from "../protocol/requests.ts";
import { UncertainWriteError } from "../sessions/errors.ts";
import type { SessionView } from "../sessions/session.ts";
import { Turns } from "../util/turns.ts";
import { type Checkpoint, isSameRun, takeCheckpoint } from "./checkpoint.ts";
import { KeyReusedError } from "./errors.ts";
import { cannotTell, findPosted, type StoredText, wasLost } from "./find_posted.ts";
import { formerRecord, formerTextNos } from "./former_keys.ts";
import {
  type Key,
  type KeyOrigin,
  messageKey,
  postKey,
  type StoredPost,
  type UnansweredPost,
} from "./key.ts";
import { KeyStore } from "./key_store.ts";
import { endOf, endOfRecipient } from "./list_end.ts";
import { describeDraft } from "./sent_text.ts";

/** A request that came with an `Idempotency-Key`. */
export interface KeyedRequest {
  kom: Kom;
  session: SessionView;
  server: string;
  key: string;
}

/** Once sent, these calls wait past the deadline, so that a retry after a 504 learns their outcome. */
const PATIENT = { patient: true };

function originOf({ kom, server, key }: KeyedRequest): KeyOrigin {
  return { server, persNo: kom.login.persNo, key };
}

function storedPost(post: UnansweredPost, { textNo, storedBy }: StoredText): StoredPost {
  const { fingerprint, before, software, sent: { author, size, digest, isCertain } } = post;
  const state = isCertain ? "stored" : "incomplete";
  const content = { author, size, digest };
  return { state, fingerprint, before, software, content, textNo, storedBy };
}

/**
 * Makes each write that comes with a key at most once. The write is noted before it is sent, and a
 * retry first finds out what became of it. A refusal does not use a key up.
 */
export class KeyedWrites {
  /** Stays the same for as long as keys are remembered. Those in memory go with the process. */
  readonly storeName: string;
  readonly #keys: KeyStore;
  readonly #turns = new Turns<string>(1, () => new UncertainWriteError(new TimeoutError()));
  /** Each text that is on its way to the server, and its key's owner. */
  readonly #creating = new Map<Promise<unknown>, string>();

  /** Throws a `ConfigError` if the data directory cannot be used. */
  constructor(dataDir: string | undefined, log: Log) {
    this.storeName = dataDir ? "disk" : crypto.randomUUID();
    this.#keys = new KeyStore(dataDir, log);
  }

  /** Stores a text, unless this person's key has done so already. Returns its number. */
  post(request: KeyedRequest, text: NewText): Promise<number> {
    const key = postKey(originOf(request), text);
    return this.oneAtATime(request.kom, key.secret, () => this.#post(request, key, text));
  }

  /** Sends a live message, unless this person's key has done so already. */
  sendMessage(request: KeyedRequest, recipient: number, message: string): Promise<void> {
    const { kom } = request;
    const key = messageKey(originOf(request), recipient, message);
    const { fingerprint } = key;
    const call = prepare("send-message", { recipient, message });
    return this.oneAtATime(kom, key.secret, async () => {
      const earlier = this.#keys.get(key);
      const before = await takeCheckpoint(kom);
      if (earlier?.before.personCreated === before.personCreated) {
        if (earlier.state !== "sent") throw cannotTell();
        if (earlier.fingerprint !== fingerprint) throw new KeyReusedError();
        return;
      }
      await this.#keys.begin(key, { state: "sending", fingerprint, before });
      await this.#send(kom, key, call);
      this.#keys.update(key, { state: "sent", fingerprint, before });
    });
  }

  /** Runs the tries of one write one after another. The work outlives a request that times out. */
  async oneAtATime<T>(kom: Kom, name: string, work: () => Promise<T>): Promise<T> {
    const endTurn = await this.#turns.take(name, kom);
    return await kom.inTime(work().finally(endTurn));
  }

  close(): void {
    this.#keys.close();
  }

  async #post(request: KeyedRequest, key: Key, text: NewText): Promise<number> {
    const { kom, session } = request;
    const earlier = this.#keys.get(key) as UnansweredPost | StoredPost | undefined ??
      await formerRecord(kom, session, request.key, text, key.fingerprint);
    const post = earlier && await this.#outcomeOf(request, key, earlier);
    if (!post) {
      if (earlier) this.#keys.free(key);
      return await this.#create(request, key, text);
    }
    if (post.fingerprint !== key.fingerprint) throw new KeyReusedError(post.textNo);
    if (post.state === "incomplete") {
      // Recipients and links play no part in completing it, so none are proposed or checked.
      const unplaced = { ...text, recipient_list: [], comment_to_list: [] };
      const draft = await draftText(kom, unplaced, post.software);
      await this.#complete(key, post, draft);
    }
    return post.textNo;
  }

  /** The text that an earlier request stored, or `undefined` if the server has none and will get none. */
  async #outcomeOf(
    request: KeyedRequest,
    key: Key,
    earlier: UnansweredPost | StoredPost,
  ): Promise<StoredPost | undefined> {
    const { kom } = request;
    const { before } = earlier;
    const now = await takeCheckpoint(kom);
    if (now.personCreated !== before.personCreated) return undefined;
    if (earlier.state === "unanswered") return await this.#find(request, key, earlier, now);
    if (await wasLost(kom, earlier, earlier.content, before, now)) return undefined;
    // A text that could not be given all its items is deleted, and the link may have broken then.
    const mayBeWithdrawn = earlier.state === "incomplete" && earlier.content.author !== 0;
    return mayBeWithdrawn && !await kom.textStat(earlier.textNo) ? undefined : earlier;
  }

  async #find(
    { kom, session }: KeyedRequest,
    key: Key,
    post: UnansweredPost,
    now: Checkpoint,
  ): Promise<StoredPost | undefined> {
    const { before } = post;
    // The server may not know that the earlier link is gone, and could yet act on what it carried.
    // A kept session disconnects its own earlier link when it comes back.
    if (isSameRun(before, now) && !session.answersTo(before.sessionNo)) {
      await kom.call("disconnect", { session_no: before.sessionNo })
        .catch(nullIf("undefined-session", "permission-denied"));
      now = await takeCheckpoint(kom);
    }
    const { found, mayBeHidden } = await findPosted(kom, post, now);
    // The same post may have been made on purpose under another key, which has yet to claim it.
    const others = [...this.#creating].filter(([, owner]) => owner === key.owner);
    if (found.length > 0) await kom.inTime(Promise.allSettled(others.map(([other]) => other)));
    const former = formerTextNos(session.formerKeys);
    const unclaimed = found.filter((text) =>
      !former.has(text.textNo) && !this.#keys.isClaimed(key.owner, text)
    );
    if (unclaimed.length === 0 && !mayBeHidden) return undefined;
    const match = unclaimed.find(({ isSure }) => isSure);
    if (!match) throw cannotTell(unclaimed[0]?.textNo);
    const stored = storedPost(post, match);
    this.#keys.update(key, stored);
    return stored;
  }

  async #create(
    { kom, session: { software } }: KeyedRequest,
    key: Key,
    text: NewText,
  ): Promise<number> {
    const { login } = kom;
    const [draft, before, ownEnd] = await Promise.all([
      draftText(kom, text, software),
      takeCheckpoint(kom),
      text.anonymous ? undefined : endOf(kom, { pers_no: login.persNo }),
    ]);
    const sent = await describeDraft(draft, text.anonymous ? 0 : login.persNo);
    const listEnd = ownEnd ?? await endOfRecipient(kom, sent);
    const { fingerprint } = key;
    const post: UnansweredPost = {
      state: "unanswered",
      fingerprint,
      before,
      software,
      sent,
      listEnd,
    };
    await this.#keys.begin(key, post);
    const creating = this.#sendText(kom, key, post, draft);
    this.#creating.set(creating, key.owner);
    const stored = await creating.finally(() => this.#creating.delete(creating));
    if (stored.state === "incomplete") await this.#complete(key, stored, draft);
    return stored.textNo;
  }

  async #sendText(kom: Kom, key: Key, post: UnansweredPost, draft: Draft): Promise<StoredPost> {
    const [textNo, storedBy] = await Promise.all([
      this.#send(kom, key, draft.call).catch(explainFullDisk),
      // Without the time, the text is still told from a later one by its author and content.
      kom.send(prepare("get-time", {}), PATIENT).then(Number, () => Number.MAX_SAFE_INTEGER),
    ]);
    const stored = storedPost(post, { textNo, storedBy });
    this.#keys.update(key, stored);
    return stored;
  }

  /** Only a broken link leaves the outcome unknown. Any other failure is a refusal, or sent nothing. */
  async #send<Reply>(kom: Kom, key: Key, call: Prepared<Reply>): Promise<Reply> {
    try {
      return await kom.send(call, PATIENT);
    } catch (error) {
      if (!(error instanceof ConnectionError)) this.#keys.free(key);
      throw error;
    }
  }

  async #complete(key: Key, post: StoredPost, draft: Draft): Promise<void> {
    try {
      await draft.complete(post.textNo);
    } catch (error) {
      const isWithdrawn = error instanceof ValueError ||
        error instanceof KomError && error.kind !== "login-first";
      if (isWithdrawn) this.#keys.free(key);
      throw error;
    }
    this.#keys.update(key, { ...post, state: "stored" });
  }
}
