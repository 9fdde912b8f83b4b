import assert from "node:assert/strict";
import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { eachChunk, listen, writeAll } from "../support/relay.ts";
import { range, times } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

/** Pages through two at a time, and checks that `has_more` is right. */
async function allPages(api, path, list, nameOf) {
  const names = [];
  for (let first = 0;; first += 2) {
    const page = await api.get(`${path}&first=${first}&no-of-memberships=2`);
    names.push(...page[list].map(nameOf));
    assert.ok(page.has_more ? page[list].length === 2 : first === 0 || page[list].length > 0);
    if (!page.has_more) return names.join(" ");
  }
}

komTest("memberships page without gap or overlap, for any person and filter", async (world) => {
  const [asa, bo] = [await world.actor("Asa"), await world.actor("Bo")];
  const kinds = {
    A: {},
    Passive: { passive: 1 },
    B: {},
    Hidden: { secret: 1 },
    Emptied: {},
    Quiet: { passive: 1 },
    C: {},
  };
  const owner = await world.actor("Owner");
  for (const [name, flags] of Object.entries(kinds)) {
    const conf = await owner.createConference(name);
    await asa.join(conf, 100, flags);
    const text_no = name === "Quiet" ? 0 : await owner.write("a", { to: [conf] });
    if (name === "Emptied") await owner.call("delete-text", { text_no });
  }
  const expected = {
    "": "Asa A B Hidden Emptied C",
    "passive=true": "Asa A Passive B Hidden Emptied Quiet C",
    "unread=true": "A B Hidden C",
    "unread=true&passive=true": "A Passive B Hidden C",
  };
  for (const viewer of [asa, bo]) {
    const api = await world.session(viewer);
    for (const [filter, names] of Object.entries(expected)) {
      const paged = await allPages(
        api,
        `persons/${asa.persNo}/memberships/?${filter}`,
        "memberships",
        ({ conference }) => conference.name,
      );
      assert.equal(paged, viewer === asa ? names : names.replace("Hidden ", ""));
    }
    assert.deepEqual(await api.get(`persons/${asa.persNo}/memberships/?first=50`), {
      memberships: [],
      has_more: false,
    });
  }
});

komTest("another person's closed conference does not fail their unread list", async (world) => {
  const { bo, conf, api } = await world.cast();
  await bo.write("a", { to: [bo.persNo] });
  await bo.write("a", { to: [conf] });
  assert.deepEqual(
    (await api.get(`persons/${bo.persNo}/memberships/unread/`)).list.map(({ conf_no }) => conf_no),
    [conf],
  );
});

komTest("members page like memberships, less the secret ones", async (world) => {
  const { bo, conf, api } = await world.cast();
  for (const index of range(4)) {
    await (await world.actor(`P${index}`)).join(conf, 100, { secret: Number(index === 1) });
  }
  const path = `conferences/${conf}/members/?`;
  assert.equal(
    await allPages(api, path, "members", ({ person }) => person.pers_name),
    "Bo Ek Åsa Öberg P0 P2 P3",
  );
  assert.partialDeepStrictEqual(await api.get(`${path}no-of-members=1`), {
    members: [{ person: bo.ref, added_by: bo.ref }],
    has_more: true,
  });
  assert.deepEqual(await api.get("conferences/3/members/"), { members: [], has_more: false });
});

komTest("a membership changes in part, and keeps the rest", async (world) => {
  const { asa, conf, api } = await world.cast();
  const path = `persons/${asa.persNo}/memberships/${conf}`;
  const holds = async (expected) =>
    assert.partialDeepStrictEqual(
      await asa.call("query-read-texts", {
        ...asa.ref,
        conf_no: conf,
        want_read_ranges: false,
        max_ranges: 0,
      }),
      expected,
    );
  await api.expect(204, "PATCH", path, { type: { passive: true, secret: 1 } });
  await holds({ priority: 100, position: 1, type: { passive: 1, secret: 1 } });
  await api.expect(204, "PATCH", path, { priority: 7 });
  await holds({ priority: 7, position: 1, type: { passive: 1, secret: 1 } });
  await api.expect(204, "PATCH", path, { position: 0, type: { passive: 0 } });
  await holds({ priority: 7, position: 0, type: { passive: 0, secret: 1 } });
  await api.expect(204, "PATCH", path, { type: { passive: 1 } });
  await api.expect(201, "PUT", path, { priority: 9, where: 1 });
  await holds({ priority: 9, position: 1, type: { passive: 0, secret: 1 } });
  await api.refused(400, /"type.passive"/, "PATCH", path, { type: { passive: 2 } });
  await api.refused(404, "NotMember", "PATCH", `persons/${asa.persNo}/memberships/3`, {
    priority: 1,
  });
});

komTest("adding another person invites them, and they can accept", async (world) => {
  const { asa, bo, api } = await world.cast();
  const closed = await bo.createConference("Closed", { rd_prot: 1 });
  const path = `persons/${asa.persNo}/memberships/${closed}`;
  await api.refused(400, "AccessDenied", "PUT", path);
  await (await world.session(bo)).expect(201, "PUT", path);
  assert.partialDeepStrictEqual(await api.get(path), { added_by: bo.ref, type: { invitation: 1 } });
  await api.expect(204, "PATCH", path, { type: { invitation: false } });
  assert.equal(
    (await bo.call("get-members", { conf_no: closed, first: 1, no_of_members: 1 }))[0].type
      .invitation,
    0,
  );
});

komTest("all memberships with unread texts come at once, unless paged", async (world) => {
  const { asa, bo, api } = await world.cast();
  await times(300, async (index) => {
    const conf = await bo.createConference(`Conference ${index}`);
    await asa.join(conf);
    await bo.write("a", { to: [conf] });
  });
  const listed = async (query) => {
    const { memberships, has_more } = await api.get(`persons/current/memberships/?${query}`);
    return [memberships.length, has_more];
  };
  assert.deepEqual(await listed("unread=true"), [300, false]);
  assert.deepEqual(await listed("unread=true&no-of-memberships=120"), [120, true]);
  assert.deepEqual(await listed(""), [100, true]);
  assert.equal((await api.get("persons/current/overview")).conferences.length, 300);
  assert.equal((await api.get("persons/current/memberships/unread/")).list.length, 300);
});

/** Makes memberships look like those of an old database, with no record of who added them. */
const startAgeingRelay = ({ host, port }) =>
  listen(async (near) => {
    using far = await Deno.connect({ hostname: host, port });
    const aged = (chunk) => decodeLatin1(chunk).replace(/ \d+((?: \d+){9} [01]{8})/g, " 0$1");
    await Promise.race([
      eachChunk(near, (chunk) => writeAll(far, chunk)),
      eachChunk(far, (chunk) => writeAll(near, encodeLatin1(aged(chunk)))),
    ]);
  });

komTest("added_by 0 is null", { relay: startAgeingRelay }, async (world) => {
  const { conf, api } = await world.cast();
  assert.equal((await api.get(`persons/current/memberships/${conf}`)).added_by, null);
  assert.equal((await api.get("persons/current/memberships/")).memberships[0].added_by, null);
  assert.equal((await api.get(`conferences/${conf}/members/`)).members[0].added_by, null);
});

komTest("a membership's refusals name what is at fault", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const path = `persons/${asa.persNo}/memberships/`;
  const secret = await bo.createConference("Secret", { rd_prot: 1, secret: 1 });
  const supervisor = await world.session(bo);
  await supervisor.expect(201, "PUT", path + secret, {});
  await supervisor.refused(400, "PermissionDenied", "PATCH", path + secret, {
    type: { passive: 1 },
  });

  await asa.join(conf, 100, { secret: 1 });
  await world.lyskomd.restart(() =>
    Deno.writeTextFile(`${world.lyskomd.folder}/config`, "Allow secret memberships: off\n", {
      append: true,
    })
  );
  const api = await world.session(asa);
  const cause = /^"type.secret" must be changed too/;
  await api.refused(409, cause, "PATCH", path + conf, { priority: 5 });
  await api.refused(409, cause, "PATCH", path + conf, { type: { passive: 1 } });
  await api.refused(409, cause, "PUT", path + conf, {});
  await api.expect(204, "PATCH", path + conf, { priority: 5, type: { secret: 0 } });
  await api.refused(400, "InvalidMembershipType", "PATCH", path + conf, { type: { secret: 1 } });
});
