// A draft is stored at each keystroke, and stays until it is moved to the outbox, or is discarded.

import { batch, signal } from "@preact/signals";
import { randomId } from "../core/format.ts";
import { paths, type WriteQuery } from "../core/paths.ts";
import type { TextStatus } from "../sdk.ts";
import type { Table } from "./database.ts";
import type { FoundName } from "./names.ts";
import type { FirstTry } from "./outbox.ts";
import { perUser, type User } from "./user.ts";
import { t } from "./words.ts";

export interface DraftRecipient extends FoundName {
  type: "to" | "cc" | "bcc";
}

/** A photo or a file, which is posted as a text of its own. */
export interface DraftFile {
  contentType: string;
  /** A photo has none. */
  name?: string;
  base64: string;
}

/** A post that got no answer, with what it takes to find out later whether it arrived. */
export interface PostTry extends FirstTry {
  /** What was sent, as `fingerprintOf` gives it. Earlier versions stored none of these fields. */
  sent?: string;
  /** The number of the person's latest text before the try, and how many they had written. */
  before?: { textNo: number; count: number };
}

/** This is a stored format. A field that is absent is filled in from `origin` when it is opened. */
export interface Draft {
  origin: WriteQuery;
  /** The creation time of the text that it comments on. */
  parentCreated?: string;
  /** The idempotency key. The gateway stores at most one text for it, whichever tab sends. */
  key: string;
  subject?: string;
  body?: string;
  recipients?: DraftRecipient[];
  /** What is typed in the field for recipients, and not yet picked. */
  typedName?: string;
  /** Files are stored beside their draft, so that typing does not rewrite them. */
  fileIds?: string[];
  isAnonymous?: boolean;
  /** What it asks of its readers. */
  requests?: TextStatus["requests"];
  tried?: PostTry;
  /** Why it came back from the outbox. */
  problem?: string;
  /** When it was last changed, in milliseconds. */
  changed: number;
}

/** A blank draft that is younger than this may still be open in another tab. */
const BLANK_KEPT_MS = 7 * 24 * 3600_000;

export const parentOf = ({ comment, answer, footnote }: WriteQuery): number | undefined =>
  comment ?? answer ?? footnote;

export function isBlank({ origin, subject, body, fileIds }: Draft): boolean {
  const hasOwnSubject = subject?.trim() && !parentOf(origin) && !origin.presentation;
  return !body?.trim() && !hasOwnSubject && !fileIds?.length;
}

/** All tabs share the draft of one comment, so that it is posted once. Each new text has its own. */
export function idFor(origin: WriteQuery): string {
  const shared = Object.entries(origin).find(([name, no]) => name !== "to" && no);
  return shared ? shared.join("-") : randomId();
}

/** A comment's id must not pass to a new text, as when Forward leads to a draft that was sent. */
export function idToOpen(drafts: Drafts, named: string | null, origin: WriteQuery): string {
  return named && (drafts.get(named) || !named.includes("-")) ? named : idFor(origin);
}

/** One person's drafts. */
export class Drafts {
  readonly table: Table<string, Draft>;
  readonly files: Table<string, DraftFile>;

  constructor(private readonly user: User) {
    this.table = user.database.table("drafts");
    this.files = user.database.table("files");
  }

  get(id: string): Draft | undefined {
    return this.table.get(id);
  }

  /** The drafts that hold anything, with the latest first. */
  all(): (Draft & { id: string })[] {
    return [...this.table.rows].map(([id, draft]) => ({ ...draft, id }))
      .filter((draft) => !isBlank(draft)).sort((a, b) => b.changed - a.changed);
  }

  set(id: string, draft: Draft): void {
    this.table.set(id, draft);
  }

  /** Removes a draft and its files. */
  discard(id: string): void {
    batch(() => {
      for (const fileId of this.get(id)?.fileIds ?? []) this.files.delete(fileId);
      this.table.delete(id);
    });
  }

  discardOldBlanks(): void {
    for (const [id, draft] of [...this.table.rows]) {
      if (draft.changed < Date.now() - BLANK_KEPT_MS && isBlank(draft)) this.discard(id);
    }
  }

  /** Takes a draft back from the outbox, under its old id unless another draft has that now. */
  giveBack(oldId: string, draft: Draft): void {
    const other = this.get(oldId);
    const id = other && !isBlank(other) && other.key !== draft.key ? randomId() : oldId;
    this.set(id, draft);
    if (!draft.problem) return;
    const link = { label: t.open, href: paths.draft(id) };
    this.user.tell({ kind: "error", text: `${t.isDraftAgain} ${draft.problem}`, link });
  }
}

export const draftsOf = perUser((user) => new Drafts(user));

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
    this.#wasStored = true;
    this.drafts.set(this.id, { ...draft, ...fields, changed: Date.now() });
  }

  /** Sets the fields that are still absent. */
  fillIn(fields: Partial<Draft>): void {
    const draft = this.value;
    const absent = Object.entries(fields)
      .filter(([name, value]) => value !== undefined && draft?.[name as keyof Draft] === undefined);
    if (!draft || absent.length === 0) return;
    const filled = { ...draft, ...Object.fromEntries(absent) };
    if (this.#wasStored) this.drafts.set(this.id, filled);
    else this.#unsaved.value = filled;
  }

  addFile(file: DraftFile): void {
    if (!this.value) return;
    const fileId = randomId();
    this.drafts.files.set(fileId, file);
    this.change({ fileIds: [...this.value.fileIds ?? [], fileId] });
  }

  removeFile(fileId: string): void {
    this.change({ fileIds: this.value?.fileIds?.filter((other) => other !== fileId) });
    this.drafts.files.delete(fileId);
  }
}
