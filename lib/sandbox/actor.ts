import { KomConnection } from "../client/connection.ts";
import type { Address } from "../client/transport.ts";
import { AUX_TAGS } from "../api/aux_items.ts";
import { encodeAuxItem } from "../kom/texts/aux_items.ts";
import { encodeUtf8 } from "../util/charsets.ts";
import {
  type ConfType,
  confType,
  type MembershipType,
  membershipType,
  type MiscInfo,
  personalFlags,
} from "../protocol/types.ts";

/** The password of every person that an `Actor` creates. */
export const PASSWORD = "hemligt";

/** Where a text goes, and what it says of itself. */
export interface Posting {
  to?: number[];
  commentTo?: number;
  footnoteTo?: number;
  /** `null` stores none. */
  contentType?: string | null;
}

/** A person on a direct connection, who fills a private server with content. */
export class Actor {
  private constructor(
    readonly connection: KomConnection,
    readonly persNo: number,
    readonly name: string,
  ) {}

  /** Creates the person and logs in. */
  static async create(server: Address, name: string): Promise<Actor> {
    const connection = await KomConnection.open(server);
    const [pers_no] = await Promise.all([
      connection.call("create-person", {
        name,
        passwd: PASSWORD,
        flags: personalFlags.none,
        aux_items: [],
      }),
      connection.call("accept-async", { request_list: [] }),
    ]);
    await connection.call("login", { pers_no, passwd: PASSWORD, invisible: false });
    return new Actor(connection, pers_no, name);
  }

  /** Creates a conference and joins it. */
  async createConference(name: string, flags: Partial<ConfType> = {}): Promise<number> {
    const type = { ...confType.none, allow_anonymous: 1 as const, ...flags };
    const confNo = await this.connection.call("create-conf", { name, type, aux_items: [] });
    await this.join(confNo);
    return confNo;
  }

  /** Joins a conference, last in the list. */
  join(conf_no: number, priority = 100, flags: Partial<MembershipType> = {}): Promise<void> {
    const type = { ...membershipType.none, ...flags };
    return this.connection.call("add-member", {
      conf_no,
      pers_no: this.persNo,
      priority,
      where: 65535,
      type,
    });
  }

  /** Stores a text: subject, line feed and body. */
  write(content: string | Uint8Array, posting: Posting = {}): Promise<number> {
    const { to = [], commentTo, footnoteTo, contentType = "text/x-kom-basic;charset=utf-8" } =
      posting;
    const misc_info = to.map((value): MiscInfo => ({ type: "recpt", value }));
    if (commentTo) misc_info.push({ type: "comm-to", value: commentTo });
    if (footnoteTo) misc_info.push({ type: "footn-to", value: footnoteTo });
    return this.connection.call("create-text", {
      text: typeof content === "string" ? encodeUtf8(content) : content,
      misc_info,
      aux_items: contentType === null
        ? []
        : [encodeAuxItem({ tag: AUX_TAGS["content-type"], data: contentType })],
    });
  }
}
