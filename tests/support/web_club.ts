// Browser tests of a club that takes members by invitation, with Åsa as its administrator.

import { raisedAdministrator } from "../joining/support.ts";
import { scratchFolder } from "./programs.ts";
import { openApp, webTest } from "./web.ts";

/** A `webTest` whose body is also given the usual cast. `world.admin` is a raised session of person 5. */
export function clubWebTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  webTest(name, { ...setup, options: {} }, async (world) => {
    const dataDir = await scratchFolder(world);
    world.startGateway({ dataDir, signUp: "invite", ...setup.options }, world.relay);
    const cast = await world.cast();
    world.admin = await raisedAdministrator(world);
    const privileges = { wheel: 1, admin: 1, create_pers: 1 };
    await world.admin.expect(204, "PATCH", `persons/${cast.asa.persNo}`, { privileges });
    await body(world, cast);
  });
}

/** A tab at a screen, where Åsa or someone else is logged in. */
export const openAs = async (world, path, { name, ...options } = {}) =>
  (await openApp(world, { path, ...options })).logIn(name);

/** The path of the link that a screen shows under this label. */
export const linkPath = async (tab, label) =>
  new URL(await tab.field(label).inputValue()).hash.slice(1);

export async function choosePassword(tab, password, action) {
  for (const label of ["Password", "Repeat the password"]) await tab.fill(label, password);
  await tab.click(action);
}

/** The next such request reaches the gateway, and its reply is lost. */
export const loseReply = (tab, url) =>
  tab.page.route(url, (route) => route.fetch().then(() => route.abort()), { times: 1 });
