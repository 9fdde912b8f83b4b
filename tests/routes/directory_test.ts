import assert from "node:assert/strict";
import { komTest } from "../support/world.ts";

async function everyPage(api, limit, between) {
  const names = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await api.get(
      `directory/?${new URLSearchParams({ limit, ...cursor && { cursor } })}`,
    );
    names.push(...page.conferences.map(({ name }) => name));
    assert.equal(new Set(names).size, names.length, `${names}`);
    cursor = page.next;
    await between?.(page);
  }
  // A new database has conferences of its own.
  return names.filter((name) => !/^(Presentation|Notices|News)/.test(name));
}

komTest("the directory is in the server's alphabet, whatever the page size", async (world) => {
  const { bo, api } = await world.cast();
  const sorted = ["apor", "Bakning", "École", "Eld", "Kitchen", "Zoo", "Ånga", "ägg", "Öl & vin"];
  for (const at of [8, 0, 6, 3, 7, 5, 2, 1]) await bo.createConference(sorted[at]);
  await bo.createConference("Hemligt", { rd_prot: 1, secret: 1 });
  for (const limit of [1, 4, 100]) assert.deepEqual(await everyPage(api, limit), sorted);
  assert.equal((await api.get("directory/?limit=1")).total, sorted.length + 4);
  assert.ok((await everyPage(await world.session(bo), 100)).includes("Hemligt"));

  // The last of a page is deleted before the next page is asked for.
  const deleteOwn = ({ conferences: [{ conf_no, name }] }) =>
    sorted.includes(name) && bo.call("delete-conf", { conf_no });
  assert.deepEqual(await everyPage(api, 1, deleteOwn), sorted);
  await (await world.session()).expect(401, "GET", "directory/");
});

komTest("a directory entry has the first line that its caller may read", async (world) => {
  const { bo, api, conf } = await world.cast();
  const closed = await bo.createConference("Board", { rd_prot: 1 });
  const secret = await bo.createConference("Plot", { rd_prot: 1, secret: 1 });
  const entryOf = async (confNo) => (await api.get(`directory/?conf_nos=${confNo}`)).conferences[0];
  const { type, last_written, first_line, no_of_members } = await entryOf(closed);
  assert.deepEqual([type.rd_prot, last_written, first_line, no_of_members], [1, null, null, 1]);

  const latin1 = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  for (
    const [content, posting, expected] of [
      ["Kitchen\n\n  Mat  och\tdryck.\r\nRules follow.", {}, "Mat och dryck."],
      [latin1("Köket\nRäkor på låda"), { contentType: null }, "Räkor på låda"],
      ["K\nOne long \nline.\nNext.", { contentType: "text/plain;format=flowed" }, "One long line."],
      ["K\nNot \nflowed.", {}, "Not"],
      ["K\n<style>p{}</style><p>A &amp; <b>B</b><p>C", { contentType: "text/html" }, "A & B"],
      [`K\n${"🥐".repeat(300)}`, {}, "🥐".repeat(200)],
      ["K\nPNG", { contentType: "image/png" }, null],
      ["Only a subject\n", {}, null],
      ["K\nFor the board only.", { to: [closed] }, null],
    ]
  ) {
    const text_no = await bo.write(content, { to: [1], ...posting });
    await bo.call("set-presentation", { conf_no: conf, text_no });
    assert.equal((await entryOf(conf)).first_line, expected);
  }

  const { creation_time } = await api.get(`texts/${await bo.write("Hi\n", { to: [conf] })}`);
  assert.ok(
    Math.abs(Date.parse((await entryOf(conf)).last_written) - Date.parse(creation_time)) <= 2000,
  );
  const { conferences } = await api.get(`directory/?conf_nos=${closed},${secret},9999,0,${conf}`);
  assert.deepEqual(conferences.map(({ name }) => name), ["Board", "Kitchen"]);
  await api.refused(400, /conf_nos/, "GET", "directory/?conf_nos=1,x");
  await api.refused(400, /at most 100/, "GET", `directory/?conf_nos=${Array(101).fill(1)}`);
});
