// The one place that decides who may create a person, for HTTP and the WebSocket alike.

import { LRUCache } from "lru-cache";
import { type Asker, isAdministrator } from "../administration/administrators.ts";
import { GatewayError, InputError } from "../api/errors.ts";
import type { Settings } from "../config/settings.ts";
import type { Caller } from "../kom/text_maps.ts";
import { KomError } from "../protocol/errors.ts";
import { personalFlags } from "../protocol/types.ts";
import { NotStartedError } from "../sessions/errors.ts";
import type { Client } from "../sessions/rate_limit.ts";
import type { Upstream } from "../sessions/upstream.ts";
import { Turns } from "../util/turns.ts";
import { Invitations } from "./invitations.ts";
import { createOn, handOver, type NewPerson, refusesSignUp } from "./new_person.ts";
import type { JoiningParts } from "./parts.ts";
import { lookUpToken, unknownToken } from "./token_guessing.ts";
import type { StoredInvitation } from "./token_store.ts";
import { asUncertain, visit } from "./visit.ts";
import { addToRecommended, welcome } from "./welcome.ts";

/** Anyone can ask for the mode, so the server's answer is reused for this long. */
const PROBE_LIFETIME_MS = 3000;

/** The server looks at who asks before it refuses the empty name, so this creates nobody. */
const NAMELESS: NewPerson = { name: "", passwd: "", flags: personalFlags.none, aux_items: [] };

const REFUSALS = {
  invite: "An invitation is needed to sign up here.",
  closed: "Only an administrator can create a person here.",
};

/** The request that wants a person created. */
export interface Applicant extends Asker {
  upstream: Upstream;
  client: Client;
}

/** Creates persons. */
export class SignUp {
  readonly invitations: Invitations;
  readonly #parts: JoiningParts;
  readonly #probes: LRUCache<Upstream, Promise<boolean>>;
  /** A welcome takes a connection of its own, so each server has one at a time. */
  readonly #welcomes = new Turns<Upstream>(1, () => new NotStartedError("another sign-up"));

  constructor(parts: JoiningParts) {
    this.invitations = new Invitations(parts);
    this.#parts = parts;
    this.#probes = new LRUCache({
      max: parts.store.upstreams.size,
      ttl: PROBE_LIFETIME_MS,
      ttlResolution: 0,
    });
  }

  /** Who can sign up on a server, by the setting and by the server's own rules. */
  async mode(upstream: Upstream): Promise<Settings["signUp"]> {
    const { settings, ownAccounts } = this.#parts;
    if (settings.signUp === "closed" || ownAccounts.has(upstream.server.id)) return settings.signUp;
    let takesSignUps = this.#probes.get(upstream);
    if (!takesSignUps) {
      takesSignUps = visit(
        upstream,
        settings,
        (visitor) =>
          visitor.call("create-person", NAMELESS).then(() => true, (error) => {
            if (error instanceof KomError) return !refusesSignUp(error);
            throw error;
          }),
      );
      this.#probes.set(upstream, takesSignUps);
    }
    return await takesSignUps ? settings.signUp : "closed";
  }

  /** Throws unless the invitation would admit someone now. */
  async check(upstream: Upstream, invitation: StoredInvitation): Promise<void> {
    await this.#whileAdmitting(upstream, invitation, () => Promise.resolve());
  }

  /** Creates a person if the applicant may, and gives their number. */
  async create(
    applicant: Applicant,
    person: NewPerson,
    { token, welcomes = token !== undefined }: { token?: string; welcomes?: boolean } = {},
  ): Promise<number> {
    const { upstream, client, kom } = applicant;
    const { store, tokens, settings } = this.#parts;
    if (token !== undefined) {
      const invitation = await lookUpToken(
        store.limits,
        client,
        () => tokens.invitationOf(upstream.server.id, token),
      );
      return await this.#createInvited(applicant, person, invitation, welcomes);
    }
    const { signUp } = settings;
    const byAdministrator = await isAdministrator(applicant);
    if (signUp !== "open" && !byAdministrator) {
      throw new GatewayError("sign-up-closed", REFUSALS[signUp]);
    }
    const create = (): Promise<number> =>
      this.#createAsGateway(applicant, person) ?? createOn(kom, person).then(async (persNo) => {
        if (kom.login.persNo) await handOver(kom, persNo);
        return persNo;
      });
    if (!welcomes) return await create();
    const createAndWelcome = async (visitor: Caller): Promise<number> => {
      const persNo = await create();
      const added = byAdministrator ? addToRecommended(kom, persNo) : undefined;
      await this.#welcome(visitor, persNo, person, added);
      return persNo;
    };
    return await this.#welcomes.run(
      upstream,
      () => visit(upstream, settings, createAndWelcome),
      kom,
    );
  }

  /** The applicant's link is not used, since they could cut it and hide that the person was created. */
  #createInvited(
    applicant: Applicant,
    person: NewPerson,
    invitation: StoredInvitation,
    welcomes: boolean,
  ): Promise<number> {
    const { upstream, client } = applicant;
    const { settings, store, ownAccounts } = this.#parts;
    const admit = async (visitor: Caller): Promise<number> => {
      const create = (): Promise<number> =>
        this.#createAsGateway(applicant, person) ??
          store.limits.tryNewName(client, "person", () => createOn(visitor, person))
            .catch(asUncertain);
      const use = { name: person.name, server: visitor };
      const persNo = await this.invitations.admit(upstream, invitation, use, create);
      if (!welcomes) return persNo;
      const added = ownAccounts.get(upstream.server.id)?.use((own) =>
        addToRecommended(own, persNo)
      );
      await this.#welcome(visitor, persNo, person, added);
      return persNo;
    };
    return this.#whileAdmitting(upstream, invitation, () => visit(upstream, settings, admit));
  }

  #whileAdmitting<T>(
    upstream: Upstream,
    invitation: StoredInvitation,
    work: () => Promise<T>,
  ): Promise<T> {
    const { settings, ownAccounts } = this.#parts;
    if (invitation.kind !== "member") {
      if (!ownAccounts.has(upstream.server.id)) throw unknownToken();
    } else if (settings.signUp === "closed") {
      throw new GatewayError("sign-up-closed", REFUSALS.closed);
    }
    return this.invitations.whileOpen(upstream, invitation, work);
  }

  /** On the gateway's own server, only its account may create persons. Elsewhere this does nothing. */
  #createAsGateway(
    { upstream, client }: Applicant,
    person: NewPerson,
  ): Promise<number> | undefined {
    const { ownAccounts, store } = this.#parts;
    return ownAccounts.get(upstream.server.id)?.use(async (own) => {
      // The server would check them against the account's privileges, and not the applicant's.
      if (person.aux_items.length > 0) throw new InputError("Add the aux-items after logging in.");
      const persNo = await store.limits.tryNewName(client, "person", () => createOn(own, person));
      await handOver(own, persNo);
      return persNo;
    }).catch(asUncertain);
  }

  /**
   * `added` is someone with privileges adding the person to the closed conferences too. The person
   * exists whatever happens here, so a failure is only logged.
   */
  async #welcome(
    visitor: Caller,
    persNo: number,
    { passwd }: NewPerson,
    added: Promise<unknown> | undefined,
  ): Promise<void> {
    const report = ({ message: reason }: Error): void =>
      this.#parts.log.add("warning", "welcome-failed", { pers_no: persNo, reason });
    await added?.catch(report);
    await welcome(visitor, persNo, passwd).catch(report);
  }
}
