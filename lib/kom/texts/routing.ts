import type { ConferenceName } from "../../api/shapes/common.ts";
import type { RecipientKind } from "../../api/shapes/texts.ts";
import { confNo as confNoType, type Membership } from "../../protocol/types.ts";
import { type ConferenceStat, pickFromConference } from "../conferences/conferences.ts";
import { findMembership } from "../conferences/memberships.ts";
import type { Kom } from "../kom.ts";
import { auxData } from "./aux_items.ts";

/** Twice as far as lyskomd follows super-conferences by default. */
const MAX_HOPS = 32;

/** A recipient that a comment should have. */
export interface ProposedRecipient {
  type: RecipientKind;
  recpt: ConferenceName;
}

/** What a person's send-comments-to item asks for. Conference 0 is nowhere. */
interface Wish {
  confNo: number;
  type: RecipientKind;
}

type Place = Omit<ConferenceStat, "aux_items"> & { wish: Wish | undefined };

function toPlace({ aux_items, ...settings }: ConferenceStat): Place {
  const data = auxData(aux_items, "send-comments-to") ?? "";
  const [, digits, kind] = /^(\d{1,5})(?: (\d*)|$)/.exec(data) ?? [];
  const type = kind === "1" ? "cc" : kind === "15" ? "bcc" : "to";
  const confNo = Number(digits);
  return { ...settings, wish: confNo <= confNoType.max ? { confNo, type } : undefined };
}

/** Finds where the one who is logged in can send a text. It asks for nothing twice. */
export class Routing {
  readonly #kom: Kom;
  readonly #places = new Map<number, Promise<Place | null>>();
  readonly #memberships = new Map<string, Promise<Membership | null>>();

  constructor(kom: Kom) {
    this.#kom = kom;
  }

  place(confNo: number): Promise<Place | null> {
    if (confNo === 0) return Promise.resolve(null);
    return this.#places.getOrInsertComputed(
      confNo,
      () => pickFromConference(this.#kom, confNo, toPlace),
    );
  }

  /** Where comments to a text in this conference go. */
  async forComments(confNo: number): Promise<ConferenceName | null> {
    const place = await this.place(confNo);
    return (place?.type.original ? await this.landing(place.super_conf) : null) ??
      await this.landing(confNo);
  }

  /** Where a person wants the comments that they would otherwise miss, if anywhere. */
  async forPerson(persNo: number): Promise<ProposedRecipient | null> {
    const wish = (await this.place(persNo))?.wish;
    if (wish?.confNo === 0) return null;
    const wished = wish && await this.landing(wish.confNo);
    if (wished) return { type: wish.type, recpt: wished };
    const letterbox = await this.landing(persNo);
    return letterbox && { type: "to", recpt: letterbox };
  }

  /** Whether the one who is logged in supervises a conference or a person. */
  async supervises(confNo: number): Promise<boolean> {
    const { persNo } = this.#kom.login;
    const supervisor = confNo === persNo ? persNo : (await this.place(confNo))?.supervisor ?? 0;
    return supervisor === persNo || await this.#membership(persNo, supervisor) !== null;
  }

  async readsAny(persNo: number, confNos: number[]): Promise<boolean> {
    const found = await Promise.all(confNos.map((confNo) => this.#membership(persNo, confNo)));
    return found.some((membership) => membership && !membership.type.passive);
  }

  /** The server passes a text on from a conference where its author may not write. */
  async landing(conf_no: number): Promise<ConferenceName | null> {
    for (let hops = 0; hops <= MAX_HOPS; hops++) {
      const place = await this.place(conf_no);
      if (!place) break;
      if (await this.#mayWriteIn(conf_no, place)) return { conf_no, name: place.name };
      conf_no = place.super_conf;
    }
    return null;
  }

  async #mayWriteIn(confNo: number, { permitted_submitters, supervisor }: Place): Promise<boolean> {
    const { persNo } = this.#kom.login;
    if (permitted_submitters === 0 || confNo === persNo || supervisor === persNo) return true;
    const found = await Promise.all(
      [permitted_submitters, supervisor].map((group) => this.#membership(persNo, group)),
    );
    return found.some((membership) => membership !== null);
  }

  #membership(pers_no: number, conf_no: number): Promise<Membership | null> {
    if (pers_no === 0 || conf_no === 0) return Promise.resolve(null);
    return this.#memberships.getOrInsertComputed(
      `${pers_no} ${conf_no}`,
      () => findMembership(this.#kom, { pers_no, conf_no }),
    );
  }
}
