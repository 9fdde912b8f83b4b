import assert from "node:assert/strict";
import { komTest } from "../support/world.ts";

komTest("lookups choose persons or conferences, by name or number", async (world) => {
  await world.actor("Notices Nilsson");
  const api = await world.session();
  const found = async (query) =>
    (await api.get(`conferences/?${query}`)).conferences.map(({ conf_no }) => conf_no).sort();
  assert.deepEqual(await found("name=not"), [3, 6]);
  assert.deepEqual(await found("name=not&want-persons=false"), [3]);
  assert.deepEqual(await found("name=not&want-confs=False"), [6]);
  assert.deepEqual(await found("name=&want-pers=0"), [1, 2, 3, 4]);
  assert.deepEqual(await found("name=%236"), [6]);
  for (const query of ["name=%236&want-pers=false", "name=%2399", "name=%2365539", "name=%230"]) {
    assert.deepEqual(await found(query), []);
  }
  await api.refused(400, /"name".*Latin-1/, "GET", "conferences/?name=€");
});

komTest("a conference is created, with a type if one is given, and deleted", async (world) => {
  const { asa, conf, api } = await world.cast();
  const create = (body) => api.expect(201, "POST", "conferences/", body);
  const [plain, secret] = [
    await create({ name: " Räkor " }),
    await create({ name: "Hemligt", type: { rd_prot: 1, secret: true } }),
  ];
  assert.deepEqual(plain, { conf_no: conf + 1, name: "Räkor" });
  assert.partialDeepStrictEqual(await asa.call("get-uconf-stat", plain), {
    name: "Räkor",
    type: { rd_prot: 0, allow_anonymous: 1 },
  });
  assert.partialDeepStrictEqual(await asa.call("get-uconf-stat", secret), {
    type: { rd_prot: 1, secret: 1 },
  });
  await api.refused(400, "ConferenceExists", "POST", "conferences/", { name: "Räkor" });
  await api.refused(400, /"name".*Latin-1/, "POST", "conferences/", { name: "🦐" });

  await api.expect(204, "DELETE", `conferences/${plain.conf_no}`);
  await assert.rejects(asa.call("get-uconf-stat", plain), /UndefinedConference/);
  await api.expect(404, "DELETE", `conferences/${plain.conf_no}`);
  await api.refused(400, "PermissionDenied", "DELETE", `conferences/${conf}`);
});

komTest("a conference's settings change together, or not at all", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const conf_no = await asa.createConference("Old");
  const path = `conferences/${conf_no}`;
  const textNo = await api.post({ to: [conf_no] });
  const before = await api.get(`${path}?micro=false`);

  await api.refused(400, "UndefinedConference", "PATCH", path, {
    name: "New",
    nice: 5,
    super_conf: 999,
    supervisor: bo.persNo,
  });
  await api.refused(400, "UndefinedConference", "PATCH", path, {
    name: "New",
    presentation: textNo,
    supervisor: 999,
  });
  await api.refused(400, /"nice"/, "PATCH", path, { name: "New", nice: -1 });
  await api.expect(204, "PATCH", path, before);
  await api.expect(204, "PATCH", path);
  assert.deepEqual(await api.get(`${path}?micro=false`), before);

  const changes = {
    name: "New",
    presentation: textNo,
    msg_of_day: textNo,
    supervisor: bo.persNo,
    super_conf: conf,
    permitted_submitters: 3,
    nice: 5,
  };
  await api.expect(204, "PATCH", path, { ...changes, type: { original: 1 } });
  assert.partialDeepStrictEqual(await bo.call("get-conf-stat", { conf_no }), {
    ...changes,
    type: { original: 1, allow_anonymous: 1 },
  });
  await api.refused(400, "PermissionDenied", "PATCH", path, { nice: 6 });
  await api.expect(404, "PATCH", "conferences/999", { nice: 6 });
});

komTest("a person's status joins the person and the letterbox", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const text_no = await bo.write("Bo\nAbout me", { to: [conf] });
  await bo.call("set-presentation", { conf_no: bo.persNo, text_no });
  const person = await api.get(`persons/${bo.persNo}`);
  assert.partialDeepStrictEqual(person, {
    ...bo.ref,
    presentation: text_no,
    created_texts: 1,
    created_confs: 1,
    no_of_confs: 2,
  });
  assert.equal(
    Date.parse(person.last_login),
    (await bo.call("get-person-stat", bo.ref)).last_login.getTime(),
  );
  assert.partialDeepStrictEqual(await api.get("persons/current"), asa.ref);
});
