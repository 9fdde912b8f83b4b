import assert from "node:assert/strict";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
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
  assert.deepEqual(await found("name=€"), []);
  assert.deepEqual(await found("name=not (🦐)"), [3, 6]);
});

komTest(
  "a name that is typed on a phone is the plain name, and a password is not",
  async (world) => {
    const [typed, plain] = ["Sean O’Neil – “Ö”…", `Sean O'Neil - "Ö"...`];
    const api = await world.session();
    const LOGIN = "sessions/current/login";
    const person = await api.expect(201, "POST", "persons/", { name: typed, passwd: "it's" });
    assert.equal(person.pers_name, plain);
    await api.refused(400, /"passwd".*Latin-1/, "POST", LOGIN, {
      pers_name: typed,
      passwd: "it’s",
    });
    const nobody = await api.request("POST", LOGIN, { pers_name: "Nobody", passwd: "it's" });
    await api.refused(nobody.status, /not found/, "POST", LOGIN, {
      pers_name: "Se€n",
      passwd: "it's",
    });
    for (const pers_name of [typed, typed.normalize("NFD"), "sean o‘n"]) {
      assert.deepEqual(await api.expect(201, "POST", LOGIN, { pers_name, passwd: "it's" }), person);
    }

    const { conf_no, name } = await api.expect(201, "POST", "conferences/", {
      name: "Rock ’n’ roll",
    });
    assert.equal(name, "Rock 'n' roll");
    await api.expect(204, "PATCH", `conferences/${conf_no}`, { name: "Rock\u00a0’n’ soul" });
    const found = async (query) =>
      (await api.get(`conferences/?${new URLSearchParams(query)}`)).conferences.map(({ name }) =>
        name
      );
    for (const field of ["name", "contains", "regexp"]) {
      assert.deepEqual(await found({ [field]: "Rock ’n’ s" }), ["Rock 'n' soul"], field);
      assert.deepEqual(await found({ [field]: "Rock 🦐" }), [], field);
    }
    await api.expect(204, "PUT", "sessions/current/doing", { text: "I’m away…" });
    assert.equal((await api.get("sessions/0")).doing, "I'm away...");
  },
);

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
    keep_commented: 9,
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

komTest("a refused change leaves nothing behind, or names what it left", async (world) => {
  const { asa, api } = await world.cast();
  const conf_no = await asa.createConference("Own");
  const path = `conferences/${conf_no}`;
  const read = () => api.get(`${path}?micro=false`);
  const [old, fresh] = [await api.post(), await api.post()];
  await api.expect(204, "PATCH", path, { presentation: old });
  await asa.call("delete-text", { text_no: old });

  await api.expect(204, "PATCH", path, { ...await read(), nice: 5 });
  const before = await read();
  assert.deepEqual([before.nice, before.presentation], [5, old]);

  const changes = { presentation: fresh, name: "New", keep_commented: 1 };
  const whole = await api.expect(400, "PATCH", path, { ...changes, super_conf: 999 });
  assert.deepEqual([whole.not_undone, await read()], [undefined, before]);

  assert.partialDeepStrictEqual(
    await api.expect(400, "PATCH", path, { ...changes, supervisor: 999 }),
    {
      error_msg: "UndefinedConference",
      not_undone: ["presentation"],
    },
  );
  assert.deepEqual(await read(), { ...before, presentation: fresh });
});

komTest("a full name logs in as the server compares names", async (world) => {
  const names = [
    "René (the (very) first) Ek",
    "Åke(x)Berg",
    "Per (unclosed",
    "Ann) Li",
    "Y\u00a0Z",
  ];
  const typed = ["rene EK", "}ke  berg", "per", "ann) li", "y\u00a0z"];
  const longer = ["Rene Ekman", "Åke Bergman", "Per Olsson", "Ann) Lind", "Y\u00a0Zorn"];
  const api = await world.session();
  const login = (pers_name) => ["POST", "sessions/current/login", { pers_name, passwd: PASSWORD }];
  for (const [at, name] of names.entries()) {
    await world.actor(longer[at]);
    const { persNo } = await world.actor(name);
    assert.equal((await api.expect(201, ...login(typed[at]))).pers_no, persNo, name);
    await assert.rejects(world.actor(typed[at]), /Exists/);
  }
  assert.equal((await api.expect(201, ...login("Rene\u00a0Ek"))).pers_name, names[0]);
  assert.match((await api.request(...login("rene e"))).json.error_msg, /ambiguous/);
});

komTest("a conference's aux-items are added and removed", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const own = await asa.createConference("Own");
  const [path, faq] = [`conferences/${own}/aux-items`, await api.post({ to: [own] })];
  const shown = async (confNo) =>
    (await api.get(`conferences/${confNo}?micro=false&aux=all`)).aux_items
      .map(({ aux_no, tag, data }) => `${aux_no} ${tag} ${data}`);
  const { aux_no } = await api.expect(201, "POST", path, { tag: "faq-text", data: `${faq}` });
  await api.expect(201, "POST", path, { tag: "redirect", data: "LysKOM:3" });
  assert.deepEqual(await shown(own), [`${aux_no} faq-text ${faq}`, "2 redirect LysKOM:3"]);
  await api.expect(204, "DELETE", `${path}/${aux_no}`);
  assert.deepEqual(await shown(own), ["2 redirect LysKOM:3"]);
  await api.refused(404, /has no aux-item/, "DELETE", `${path}/${aux_no}`);

  const wish = { tag: "send-comments-to", data: `${conf}` };
  await api.expect(201, "POST", `conferences/${asa.persNo}/aux-items`, wish);
  assert.deepEqual(await shown(asa.persNo), [`1 send-comments-to ${conf}`]);
  await api.refused(400, "AuxItemPermission", "POST", `conferences/${bo.persNo}/aux-items`, wish);
  await api.refused(400, "IllegalAuxItem", "POST", path, { tag: "redirect", data: "away" });
  await api.expect(404, "POST", "conferences/999/aux-items", wish);
});
