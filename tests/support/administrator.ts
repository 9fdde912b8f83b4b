import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";

/** A session of the database's administrator, who has yet to enable any privileges. */
export async function administratorSession(world) {
  const api = await world.session();
  await api.expect(201, "POST", "sessions/current/login", ADMINISTRATOR);
  const enable = (level) => api.expect(204, "PUT", "sessions/current/privileges", { level });
  return Object.assign(api, { enable });
}
