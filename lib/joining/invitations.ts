// Counts an invitation's uses exactly. A use is stored before its person is created, and one whose
// outcome was never learned is looked up on the server before the invitation is next used or shown.

import { GatewayError } from "../api/errors.ts";
import type { Invitation } from "../api/shapes/joining.ts";
import { formatTime } from "../api/time.ts";
import type { Caller } from "../kom/text_maps.ts";
import { KomError } from "../protocol/errors.ts";
import { NotStartedError } from "../sessions/errors.ts";
import type { Upstream } from "../sessions/upstream.ts";
import { deadlineIn } from "../util/deadline.ts";
import { Turns } from "../util/turns.ts";
import { handOver, makeAdministrator } from "./new_person.ts";
import type { JoiningParts } from "./parts.ts";
import { requireKnown } from "./token_guessing.ts";
import type { StoredInvitation } from "./token_store.ts";
import { visit } from "./visit.ts";

/** The invitations of all the gateway's servers. */
export class Invitations {
  readonly #parts: JoiningParts;
  /** By invitation, so that one who fails does not keep another out. */
  readonly #turns = new Turns<number>(
    1,
    () => new NotStartedError("another use of the invitation"),
  );

  constructor(parts: JoiningParts) {
    this.#parts = parts;
  }

  /** Runs `work` while nobody else uses the invitation. Throws unless it admits one more. */
  whileOpen<T>(upstream: Upstream, { id }: StoredInvitation, work: () => Promise<T>): Promise<T> {
    const { tokens } = this.#parts;
    return this.#inTurn(id, async () => {
      // It may have been withdrawn during the wait.
      const invitation = requireKnown(
        tokens.invitations(upstream.server.id).find((one) => one.id === id),
      );
      await this.#settle(upstream, invitation);
      if (tokens.admissions(id).length >= invitation.uses) {
        throw new GatewayError("bad-token", "The invitation is used up.");
      }
      if (invitation.expires <= Date.now()) {
        throw new GatewayError("bad-token", "The invitation has expired.");
      }
      return await work();
    });
  }

  /** Counts one use for the person whom `create` makes. Call it within `whileOpen`. */
  async admit(
    upstream: Upstream,
    invitation: StoredInvitation,
    { name, server }: { name: string; server: Caller },
    create: () => Promise<number>,
  ): Promise<number> {
    const { tokens } = this.#parts;
    const lowestNo = await server.call("first-unused-conf-no", {});
    const admission = tokens.beginAdmission(invitation.id, name, lowestNo);
    const persNo = await create().catch((error) => {
      const wasRefused = error instanceof KomError || error instanceof GatewayError;
      if (wasRefused) tokens.endAdmission(admission, undefined);
      throw error;
    });
    await this.#grant(upstream, invitation, persNo);
    tokens.endAdmission(admission, persNo);
    return persNo;
  }

  /** A server's invitations, the newest first. Those for administrators are left out once they are spent. */
  async list(upstream: Upstream): Promise<Invitation[]> {
    const { tokens } = this.#parts;
    const listed: Invitation[] = [];
    for (const invitation of tokens.invitations(upstream.server.id)) {
      const { id, kind, uses, created, expires } = invitation;
      const admissions = await this.#inTurn(id, async () => {
        await this.#settle(upstream, invitation);
        return tokens.admissions(id);
      });
      listed.push({
        id,
        created: formatTime(new Date(created)),
        expires: formatTime(new Date(expires)),
        uses,
        joined: admissions.map(({ persNo, name }) => ({ pers_no: persNo!, pers_name: name })),
        is_open: admissions.length < uses && expires > Date.now(),
        makes_administrator: kind !== "member",
      });
    }
    return listed.filter(({ is_open, makes_administrator }) => is_open || !makes_administrator);
  }

  async #grant(
    { server }: Upstream,
    { id, kind }: StoredInvitation,
    persNo: number,
  ): Promise<void> {
    if (kind === "member") return;
    await this.#parts.ownAccounts.get(server.id)!.use((own) => makeAdministrator(own, persNo));
    this.#parts.tokens.withdrawFirstOnes(server.id, id);
  }

  /** Finishes the uses whose persons were created, and gives the others back. */
  async #settle(upstream: Upstream, invitation: StoredInvitation): Promise<void> {
    const { tokens, settings, ownAccounts } = this.#parts;
    for (const { id, name, lowestNo, persNo } of tokens.admissions(invitation.id)) {
      if (persNo !== null) continue;
      const query = { name, want_pers: true, want_confs: false };
      const found = await visit(upstream, settings, (own) => own.call("lookup-z-name", query));
      const created = found.find((one) => one.name === name && one.conf_no >= lowestNo)?.conf_no;
      if (created) {
        await ownAccounts.get(upstream.server.id)?.use((own) => handOver(own, created));
        await this.#grant(upstream, invitation, created);
      }
      tokens.endAdmission(id, created);
    }
  }

  #inTurn<T>(key: number, work: () => Promise<T>): Promise<T> {
    const deadline = deadlineIn(this.#parts.settings.requestTimeout);
    return this.#turns.run(key, work, { deadline });
  }
}
