import { signal } from "@preact/signals";
import { isRefusal, PlainError } from "../../core/errors.ts";
import { randomId } from "../../core/format.ts";
import { perUser, type User } from "../../core/user.ts";
import { readMarkerOf } from "../reading/read_marker.ts";
import { type CallOptions, HttpkomError, type InputOf } from "../../sdk.ts";
import { textChangesOf } from "../../text/changes.ts";
import { type Draft, type Drafts, draftsOf, parentOf } from "./drafts.ts";
import { blobOf, fitPhoto } from "./photo.ts";
import { t } from "./texts.ts";

function postOf(draft: Draft, photo: string | undefined): InputOf<"writeText"> {
  const parent = parentOf(draft.origin);
  const type = draft.origin.footnote ? "footnote" : "comment";
  return {
    subject: draft.subject ?? "",
    recipient_list: draft.recipients!.map(({ type, conf_no }) => ({ type, recpt: { conf_no } })),
    comment_to_list: parent ? [{ type, text_no: parent }] : [],
    ...photo
      ? { body: photo, content_type: "image/jpeg", content_encoding: "base64" }
      : { body: draft.body ?? "", content_type: "text/x-kom-basic" },
  };
}

/** The field of a failure's body, if it has it. */
function detailOf(error: unknown, field: "text_no" | "error_status"): number {
  const body: Record<string, unknown> | undefined = (error as HttpkomError).body;
  return Number(body?.[field]);
}

/** Sends drafts. It goes on when the user leaves the screen. */
export class Outbox {
  /** A way to stop waiting for each draft that is on its way. */
  readonly sending = signal<ReadonlyMap<string, AbortController>>(new Map());
  readonly #drafts: Drafts;

  constructor(private readonly user: User) {
    this.#drafts = draftsOf(user);
  }

  /** Posts a stored draft, removes it, and gives the text's number. */
  async send(id: string): Promise<number> {
    const waiting = new AbortController();
    this.sending.value = new Map(this.sending.peek()).set(id, waiting);
    try {
      return await this.#sendParts(id, waiting);
    } finally {
      this.sending.value = new Map([...this.sending.peek()].filter(([other]) => other !== id));
    }
  }

  /** A text holds words or a photo. With both, the photo follows as a footnote. */
  async #sendParts(id: string, options: CallOptions): Promise<number> {
    const draft = this.#drafts.get(id);
    if (!draft) throw new PlainError(t.goneText);
    if (!draft.recipients?.length) throw new PlainError(t.needsRecipient);
    if (this.#drafts.isBlank(id, draft)) throw new PlainError(t.needsWords);
    const photo = this.#drafts.photo(id);
    const hasWords = Boolean(draft.body?.trim());
    const textNo =
      await (photo && !hasWords
        ? this.#postPhoto(id, draft, photo, options)
        : this.#post(id, draft, undefined, options));
    const conf_no = draft.origin.presentation;
    if (conf_no) {
      await this.user.session.changeConference({ conf_no, presentation: textNo }, options);
    }
    const body = this.#drafts.get(id)?.body;
    if (body !== undefined && body !== draft.body) {
      // Another tab has typed on meanwhile, and those words are not posted.
      this.#drafts.change(id, { key: randomId(), isUncertain: false });
      return textNo;
    }
    if (photo && hasWords) await this.#sendPhotoAfter(textNo, id, draft, photo, options);
    this.#drafts.delete(id);
    return textNo;
  }

  async #sendPhotoAfter(
    textNo: number,
    id: string,
    draft: Draft,
    photo: string,
    options: CallOptions,
  ): Promise<void> {
    // From here on the draft is only the photo, so that a failure leaves the words posted once.
    const rest = { ...draft, origin: { footnote: textNo }, body: "", key: `${draft.key}-photo` };
    this.#drafts.set(id, rest);
    await this.#postPhoto(id, rest, photo, options);
  }

  async #postPhoto(id: string, draft: Draft, photo: string, options: CallOptions): Promise<number> {
    try {
      return await this.#post(id, draft, photo, options);
    } catch (error) {
      const limit = isRefusal(error, "StringTooLong") && detailOf(error, "error_status");
      if (!limit) throw error;
      const smaller = await fitPhoto(blobOf(photo), limit - new Blob([draft.subject ?? ""]).size);
      this.#drafts.setPhoto(id, smaller);
      return await this.#post(id, draft, smaller, options);
    }
  }

  async #post(
    id: string,
    draft: Draft,
    photo: string | undefined,
    { signal }: CallOptions,
  ): Promise<number> {
    // Noted first, since the tab may be closed before the answer comes.
    const keyStore = draft.isUncertain ? draft.keyStore : this.user.session.keyStore;
    this.#drafts.change(id, { isUncertain: true, keyStore });
    const { text_no } = await this.user.session
      .writeText(postOf(draft, photo), { idempotencyKey: draft.key, signal })
      .catch((error) => Promise.reject(this.#noteFailure(id, draft, error)));
    // Its author has seen it.
    readMarkerOf(this.user).mark([text_no], true);
    textChangesOf(this.user).announce([parentOf(draft.origin) ?? text_no]);
    return text_no;
  }

  /** Records what a failure says of the draft, and gives the error to show. */
  #noteFailure(id: string, draft: Draft, error: unknown): unknown {
    if (!(error instanceof HttpkomError) || error.mayHaveHappened) return error;
    const earlier = error.status === 422 && detailOf(error, "text_no");
    if (earlier || error.status === 409) {
      // The key stands for an earlier version, or the gateway cannot tell. The user decides.
      this.#drafts.change(id, { key: randomId(), isUncertain: false });
      return new PlainError(earlier ? t.earlierWasPosted(earlier) : t.cannotTell);
    }
    this.#drafts.change(id, { isUncertain: draft.isUncertain });
    return error;
  }
}

export const outboxOf = perUser((user) => new Outbox(user));
