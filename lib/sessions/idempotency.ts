import { createHash } from "node:crypto";
import * as z from "zod";
import type { NewText } from "../api/text_fields.ts";
import { TimeoutError } from "../client/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { type Creation, findPosted } from "../kom/texts/find_posted.ts";
import { storeText } from "../kom/texts/new_text.ts";
import { KomError, ValueError } from "../protocol/errors.ts";
import type { Prepared } from "../protocol/requests.ts";
import { KeyReusedError, UncertainWriteError } from "./errors.ts";
import type { Keeping } from "./keeping.ts";

/** How many keys a session remembers. */
const MAX_KEYS = 1000;

/** A kept session stores each key in a part of this name and a number. */
const PART = "key ";

const KeyRecord = z.object({
  serial: z.int(),
  key: z.string(),
  fingerprint: z.string(),
  /** Set while it is unknown whether a text was created: the lowest number that it could have. */
  lowest: z.int().optional(),
  textNo: z.int().optional(),
  isDone: z.boolean(),
});

/** What is known of the post that a key stands for. */
export type KeyRecord = z.infer<typeof KeyRecord>;

/** The keys among a kept session's parts. Throws if one is damaged. */
export function keyRecordsIn(parts: Record<string, unknown>): KeyRecord[] {
  return Object.entries(parts).filter(([name, value]) => name.startsWith(PART) && value !== null)
    .map(([, value]) => KeyRecord.parse(value));
}

function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest().toString("base64url", 0, 16);
}

/** Stored with a kept session, so a retry after an upgrade must give the same. */
function fingerprintOf(text: NewText): string {
  const fields = [
    text.subject,
    text.content_type.essence,
    text.anonymous,
    text.recipient_list.map(({ type, recpt }) => [type, recpt.conf_no]),
    text.comment_to_list.map(({ type, text_no }) => [type, text_no]),
    text.aux_items.map(({ tag, data }) => [tag, data]),
  ];
  return digest(JSON.stringify(fields), text.body);
}

/** Remembers a session's posts by the client's key, so that a retry stores nothing more. */
export class Idempotency {
  readonly #keeping: Keeping | undefined;
  readonly #records = new Map<string, KeyRecord>();
  readonly #running = new Map<string, Promise<unknown>>();
  #serial = 0;

  constructor(keeping: Keeping | undefined) {
    this.#keeping = keeping;
  }

  /** Takes up the keys that an earlier run of the gateway stored. */
  restore(records: KeyRecord[]): void {
    for (const record of records.toSorted((a, b) => a.serial - b.serial)) {
      this.#records.set(record.key, record);
      this.#serial = record.serial + 1;
    }
  }

  /** Stores every key, for a session that has just come to be kept. */
  async storeAll(): Promise<void> {
    await Promise.all([...this.#records.values()].map((record) => this.#store(record)));
  }

  /** Stores a text, unless this person's key has done so already. A refusal does not use a key up. */
  async post(kom: Kom, clientsKey: string, text: NewText): Promise<number> {
    const [key, fingerprint] = [digest(`${kom.login.persNo} ${clientsKey}`), fingerprintOf(text)];
    for (;;) {
      const known = this.#records.get(key);
      if (known && known.fingerprint !== fingerprint) throw new KeyReusedError();
      const running = this.#running.get(key);
      if (running) {
        await kom.inTime(running).catch(() =>
          Promise.reject(new UncertainWriteError(new TimeoutError()))
        );
      } else if (known?.isDone) {
        return known.textNo!;
      } else {
        // The work outlives the request, so that a retry after a 504 can learn what became of it.
        const outcome = this.#run(kom, known ?? this.#add(key, fingerprint), text);
        this.#running.set(key, outcome.catch(() => {}).then(() => this.#running.delete(key)));
        return await kom.inTime(outcome);
      }
    }
  }

  #add(key: string, fingerprint: string): KeyRecord {
    const record = { serial: this.#serial++, key, fingerprint, isDone: false };
    for (const oldest of this.#records.values()) {
      if (oldest.serial > record.serial - MAX_KEYS) break;
      this.#records.delete(oldest.key);
    }
    this.#records.set(key, record);
    return record;
  }

  async #run(kom: Kom, record: KeyRecord, text: NewText): Promise<number> {
    let isFirst = true;
    const create = async (call: Prepared<number>): Promise<number> => {
      if (isFirst && record.lowest !== undefined) await this.#findEarlier(kom, record, call);
      if (!isFirst || record.textNo === undefined) await this.#create(kom, record, call);
      isFirst = false;
      return record.textNo!;
    };
    try {
      record.textNo = await storeText(kom, text, create);
      record.isDone = true;
      await this.#store(record);
      return record.textNo;
    } catch (error) {
      const leftNothing = record.textNo === undefined || error instanceof ValueError ||
        error instanceof KomError && error.kind !== "login-first";
      if (leftNothing && record.lowest === undefined) {
        this.#records.delete(record.key);
        await this.#store(record, null);
      }
      throw error;
    }
  }

  async #findEarlier(kom: Kom, record: KeyRecord, { call }: Prepared<number>): Promise<void> {
    const found = await findPosted(kom, call as Creation, record.lowest!);
    // The same words may have been posted on purpose under another key.
    const taken = new Set([...this.#records.values()].map(({ textNo }) => textNo));
    record.textNo = found.find((textNo) => !taken.has(textNo));
    record.lowest = undefined;
  }

  async #create(kom: Kom, record: KeyRecord, call: Prepared<number>): Promise<void> {
    record.textNo = undefined;
    // Any other session ends with its link, so there a call that was sent always has a known outcome.
    if (this.#keeping?.outlivesLink) {
      record.lowest = await kom.call("first-unused-text-no", {});
      await this.#store(record);
    }
    try {
      record.textNo = await kom.send(call, { patient: true });
    } catch (error) {
      if (error instanceof KomError) record.lowest = undefined;
      throw error;
    }
    record.lowest = undefined;
  }

  async #store(record: KeyRecord, value: KeyRecord | null = record): Promise<void> {
    // One that is this old has given its part to a newer key.
    if (record.serial >= this.#serial - MAX_KEYS) {
      await this.#keeping?.store(`${PART}${record.serial % MAX_KEYS}`, value);
    }
  }
}
