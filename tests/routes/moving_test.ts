import assert from "node:assert/strict";
import { administratorSession } from "../support/administrator.ts";
import { komTest } from "../support/world.ts";

const RAISED = { "Httpkom-Privileges": "raised" };

/** Åsa's text in Bo's Kitchen, with his comment, his private answer and her copy below that. */
async function thread(world) {
  const { asa, bo, conf, api } = await world.cast();
  const garden = await bo.createConference("Garden");
  const root = await asa.write("Roses\nRed?", { to: [conf] });
  const comment = await bo.write("Roses\nYes.", { to: [conf], commentTo: root });
  const answer = await bo.write("Roses\nPsst.", { to: [asa.persNo, bo.persNo], commentTo: root });
  const copy = await asa.write("Roses\nAs Bo says.", { commentTo: answer });
  await asa.call("add-recipient", { text_no: copy, conf_no: conf, recpt_type: "cc-recpt" });
  const places = () =>
    Promise.all(
      [root, comment, answer, copy].map(async (textNo) =>
        (await api.get(`textstats/${textNo}`)).recipient_list
          .map(({ type, recpt }) => `${type} ${recpt.name}`).join()
      ),
    );
  const move = (api, body, query = "tree=true") =>
    api.expect(200, "POST", `texts/${root}/move?${query}`, { from: conf, to: garden, ...body });
  return { asa, bo, conf, api, garden, root, comment, copy, places, move };
}

const LETTER = "to Åsa Öberg,to Bo Ek";
const UNMOVED = ["to Kitchen", "to Kitchen", LETTER, "cc Kitchen"];
const MOVED = ["to Garden", "to Garden", LETTER, "cc Garden"];

komTest("an organiser moves a thread in pages, and its private answer stays", async (world) => {
  const { bo, root, comment, copy, places, move } = await thread(world);
  const organiser = await world.session(bo);
  const first = await move(organiser, {}, "tree=true&limit=2");
  const second = await move(organiser, {}, `tree=true&cursor=${first.next}`);
  assert.deepEqual([[...first.done, ...second.done].sort(), second.next], [
    [root, comment, copy],
    null,
  ]);
  assert.deepEqual(await places(), MOVED);
  assert.deepEqual((await move(organiser)).done, [root, comment, copy]);
  assert.deepEqual(await places(), MOVED);
});

komTest("one text is moved, or taken out, and the rest stays", async (world) => {
  const { api, root, garden, places, move } = await thread(world);
  assert.deepEqual(await move(api, {}, ""), {
    done: [root],
    refused: [],
    remaining: [],
    next: null,
  });
  assert.deepEqual(await places(), UNMOVED.with(0, "to Garden"));
  await api.expect(400, "POST", `texts/${root}/move`, { from: garden, to: garden });
  await api.expect(404, "POST", "texts/999/move", { from: garden });
  await move(api, { from: garden, to: undefined }, "");
  assert.deepEqual(await places(), UNMOVED.with(0, ""));
});

komTest("an author moves only their own texts, and no other is shown on the way", async (world) => {
  const { api, bo, root, comment, copy, garden, places, move } = await thread(world);
  const { done, refused } = await move(api);
  assert.deepEqual([done, refused], [[root, copy], [
    { text_no: comment, error_code: 12, error_msg: "PermissionDenied" },
  ]]);
  assert.deepEqual(await places(), MOVED.with(1, "to Kitchen"));
  assert.equal((await bo.call("get-uconf-stat", { conf_no: garden })).highest_local_no, 2);
});

komTest("a member who asks for privileges leaves every refused text as it was", async (world) => {
  const { api, bo, root, conf, garden, places } = await thread(world);
  const move = async () =>
    (await api.request("POST", `texts/${root}/move?tree=true`, { from: conf, to: garden }, RAISED))
      .json.refused.map(({ error_msg }) => error_msg);
  await bo.call("set-permitted-submitters", { conf_no: garden, perm_sub: bo.persNo });
  assert.deepEqual(await move(), ["AccessDenied", "AccessDenied", "AccessDenied"]);
  assert.deepEqual(await places(), UNMOVED);
  await bo.call("set-permitted-submitters", { conf_no: garden, perm_sub: 0 });
  assert.deepEqual(await move(), ["PermissionDenied"]);
  assert.deepEqual(await places(), MOVED.with(1, "to Kitchen"));
});

komTest("only an administrator moves to a conference where they may not write", async (world) => {
  const { api, bo, garden, places, move } = await thread(world);
  await bo.call("set-permitted-submitters", { conf_no: garden, perm_sub: bo.persNo });
  assert.equal((await move(api)).refused[0].error_msg, "AccessDenied");
  assert.deepEqual(await places(), UNMOVED);
  const administrator = await administratorSession(world);
  await administrator.enable(255);
  await move(administrator);
  assert.deepEqual(await places(), MOVED);
});

komTest("a blind copy is moved to a closed conference that the mover is not in", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const closed = await asa.createConference("Board", { rd_prot: 1 });
  const text_no = await asa.write("Roses\nRed?");
  await asa.call("add-recipient", { text_no, conf_no: conf, recpt_type: "bcc-recpt" });
  const organiser = await world.session(bo);
  const body = { from: conf, to: closed };
  const { done } = await organiser.expect(200, "POST", `texts/${text_no}/move`, body);
  const { recipient_list } = await api.get(`textstats/${text_no}`);
  assert.deepEqual([done, recipient_list.map(({ type, recpt }) => `${type} ${recpt.name}`)], [
    [text_no],
    ["bcc Board"],
  ]);
});
