// A draft is stored at each keystroke, and stays until it is known to be posted, or is discarded.

import { signal } from "@preact/signals";
import { randomId } from "../../core/format.ts";
import type { FoundName } from "../../core/names.ts";
import type { WriteQuery } from "../../core/paths.ts";
import type { PersonStore } from "../../core/store.ts";
import { perUser } from "../../core/user.ts";

export interface DraftRecipient extends FoundName {
  type: "to" | "cc" | "bcc";
}

/** This is a stored format. A field that is absent is filled in from `origin` when it is opened. */
export interface Draft {
  origin: WriteQuery;
  /** The idempotency key. The gateway stores at most one text for it, whichever tab sends. */
  key: string;
  subject?: string;
  body?: string;
  recipients?: DraftRecipient[];
  /** What is typed in the field for recipients, and not yet picked. */
  typedName?: string;
  /** It has been sent, and no answer came. */
  isUncertain?: boolean;
  /** The session's `keyStore` when it was first sent with no answer. */
  keyStore?: string;
  /** When it was last changed, in milliseconds. */
  changed: number;
}

export const parentOf = ({ comment, answer, footnote }: WriteQuery): number | undefined =>
  comment ?? answer ?? footnote;

/** All tabs share the draft of one comment, so that it is posted once. Each new text has its own. */
export function idFor(origin: WriteQuery): string {
  const shared = Object.entries(origin).find(([name, no]) => name !== "to" && no);
  return shared ? shared.join("-") : randomId();
}

/** A comment's id must not pass to a new text, as when Forward leads to a draft that was sent. */
export function idToOpen(drafts: Drafts, named: string | null, origin: WriteQuery): string {
  return named && (drafts.get(named) || !named.includes("-")) ? named : idFor(origin);
}

/** One person's drafts. A photo is stored beside its draft, so that typing does not rewrite it. */
export class Drafts {
  constructor(private readonly store: PersonStore) {}

  get(id: string): Draft | undefined {
    return this.store.get(`draft ${id}`);
  }

  /** The drafts that hold anything, with the latest first. */
  all(): (Draft & { id: string })[] {
    return this.#stored().filter((draft) => !this.isBlank(draft.id, draft))
      .sort((a, b) => b.changed - a.changed);
  }

  isBlank(id: string, { origin, subject, body }: Draft): boolean {
    const hasOwnSubject = subject?.trim() && !parentOf(origin) && !origin.presentation;
    return !body?.trim() && !hasOwnSubject && !this.hasPhoto(id);
  }

  /** Says whether it will outlive the page. */
  set(id: string, draft: Draft): boolean {
    return this.store.set(`draft ${id}`, draft);
  }

  /** Changes a draft, unless it is gone. */
  change(id: string, fields: Partial<Draft>): void {
    const draft = this.get(id);
    if (draft) this.set(id, { ...draft, ...fields });
  }

  delete(id: string): void {
    this.store.delete(`draft ${id}`);
    this.setPhoto(id, undefined);
  }

  deleteBlank(changedBefore: number): void {
    for (const draft of this.#stored()) {
      if (draft.changed < changedBefore && this.isBlank(draft.id, draft)) this.delete(draft.id);
    }
  }

  hasPhoto(id: string): boolean {
    return this.store.keys("photo ").includes(id);
  }

  /** A JPEG, in base64. */
  photo(id: string): string | undefined {
    return this.store.get(`photo ${id}`);
  }

  setPhoto(id: string, photo: string | undefined): void {
    if (photo) this.store.set(`photo ${id}`, photo);
    else this.store.delete(`photo ${id}`);
  }

  #stored(): (Draft & { id: string })[] {
    return this.store.keys("draft ").flatMap((id) => {
      const draft = this.get(id);
      return draft?.origin ? { ...draft, id } : [];
    });
  }
}

export const draftsOf = perUser((user) => new Drafts(user.store));

/** A draft that is open in this tab. Nothing is stored until the user changes it. */
export class OpenDraft {
  readonly #unsaved = signal<Draft>();
  #wasStored = false;

  constructor(private readonly drafts: Drafts, readonly id: string, origin: WriteQuery) {
    this.#unsaved.value = { origin, key: randomId(), changed: 0 };
  }

  /** The draft as it is now, or `undefined` if it has been sent or discarded, in any tab. */
  get value(): Draft | undefined {
    const stored = this.drafts.get(this.id);
    this.#wasStored ||= stored !== undefined;
    return this.#wasStored ? stored : this.#unsaved.value;
  }

  change(fields: Partial<Draft> = {}): void {
    const draft = this.value;
    if (!draft) return;
    this.drafts.set(this.id, { ...draft, ...fields, changed: Date.now() });
    this.#wasStored = true;
  }

  /** Sets the fields that are still absent. */
  fillIn(fields: Partial<Draft>): void {
    const draft = this.value;
    if (!draft) return;
    if (this.#wasStored) this.drafts.set(this.id, { ...fields, ...draft });
    else this.#unsaved.value = { ...fields, ...draft };
  }
}
