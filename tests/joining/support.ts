import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/connection.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { administratorSession } from "../support/administrator.ts";
import { scratchFolder } from "../support/programs.ts";
import { komTest } from "../support/world.ts";

export const RAISED = { "Httpkom-Privileges": "raised" };

/** A lyskomd where only a person with the privilege can create another. */
export const NO_SIGN_UPS = {
  config: {
    "Allow creation of persons before login": "no",
    "Anyone can create new persons": "no",
  },
};

/** The factory's administrator, whose every request is raised. */
export async function raisedAdministrator(world) {
  return Object.assign(await administratorSession(world), { headers: RAISED });
}

/** A test with a data directory, `world.admin`, and `world.restart` for the gateway. */
export function clubTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  komTest(name, { ...setup, options: {} }, async (world) => {
    world.dataDir = await scratchFolder(world);
    world.restart = async (options) => {
      await world.gateway.close(0);
      const all = { dataDir: world.dataDir, signUp: "invite", ...setup.options, ...options };
      world.startGateway(all, world.relay);
      world.admin = await raisedAdministrator(world);
    };
    await world.restart();
    await body(world);
  });
}

/** Has the gateway treat the server as its own, with person 5 as its account. */
export function useOwnAccount(world, lastBackup) {
  world.services.ownAccounts.set("kom", {
    persons: [ADMINISTRATOR.pers_no],
    lastBackup: () => lastBackup,
    async use(work) {
      const connection = await KomConnection.open(world.relay ?? world.lyskomd);
      try {
        await connection.call("login", { ...ADMINISTRATOR, invisible: true });
        await connection.call("enable", { level: 255 });
        return await work(connection);
      } finally {
        connection.close();
      }
    },
  });
}

export const invite = ({ admin }, body = {}) => admin.expect(201, "POST", "invitations/", body);

/** The reply to a sign-up on a new session. */
export async function signUp(world, name, invitation, more = {}) {
  const body = { name, passwd: "hemligt", invitation, ...more };
  return (await world.session()).request("POST", "persons/", body);
}

/** A reply's status if it is a success, and else its error's name. */
export const outcomeOf = ({ status, json }) =>
  status < 300 ? status : json?.error_name ?? json?.error_msg ?? status;

export async function assertOutcome(replying, expected) {
  assert.equal(outcomeOf(await replying), expected);
}

export const checkToken = (world, token) => world.api().request("POST", "tokens/check", { token });

/** Runs `action` while the clock is this many days ahead. */
export async function daysLater(days, action) {
  const { now } = Date;
  Date.now = () => now() + days * 24 * 3600_000;
  try {
    return await action();
  } finally {
    Date.now = now;
  }
}
