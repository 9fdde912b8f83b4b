// What the server, a conference, a person or an author has put up reaches members.

import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { confirmReading, notesOf } from "../../web/data/notices.ts";
import { placeForPinned, postPinned, readAsOrganiser } from "../../web/data/organising.ts";
import { administratorSession } from "../support/administrator.ts";
import { webTest } from "../support/web.ts";
import { castForWeb, recipientsOf } from "../support/web_cast.ts";
import { loseReply, openAs } from "../support/web_club.ts";
import { dataTest } from "../support/web_device.ts";

const BO = { name: "Bo Ek" };

Deno.test("a redirection is read as other clients store it", () => {
  const redirect = (data) =>
    notesOf({ conf_no: 6, aux_items: [{ tag: "redirect", data }] }).redirect;
  assert.deepEqual(
    [
      "LysKOM:7",
      "LysKOM: 7",
      "E-mail: bo@example.org ",
      "LysKOM:6",
      "LysKOM:0",
      "LysKOM:70000",
      "E-mail:",
    ]
      .map(redirect),
    [7, 7, "bo@example.org", undefined, undefined, undefined, undefined],
  );
});

webTest("the first screen has the message of the day and the invitations", async (world) => {
  const { asa, bo, api } = await castForWeb(world);
  const [administrator, organiser] = [await administratorSession(world), await world.session(bo)];
  await administrator.enable(255);
  const announce = async (content) =>
    administrator.expect(204, "PATCH", "server/info", { motd_of_lyskom: await bo.write(content) });
  const invite = async (name, type) => {
    const path = `persons/${asa.persNo}/memberships/${await bo.createConference(name, type)}`;
    await organiser.expect(201, "PUT", path, {});
    return path;
  };
  await announce("Annual meeting\nOn Sunday.");
  const garden = await invite("Garden");
  const tab = await openAs(world, "/");
  await tab.sees("On Sunday.");
  await tab.sees("Bo Ek has invited you to Garden.");
  await tab.checkAccessibility();
  await tab.click("Dismiss the message");
  await tab.click("Accept");
  await tab.finds(".announcement", []);
  assert.equal((await api.get(garden)).type.invitation, 0);

  const board = await invite("Board", { rd_prot: 1, secret: 1 });
  await tab.sees("Bo Ek has invited you to Board.");
  await tab.page.reload();
  await tab.click("Decline");
  await tab.sees("It is closed, so you need a new invitation if you change your mind.");
  await tab.click("Decline");
  await tab.finds(".announcement", []);
  assert.ok((await api.request("GET", board)).status >= 400);

  await announce("Annual meeting\nOn Monday.");
  await tab.go("/marks");
  await tab.page.getByRole("heading", { name: "Marked texts" }).waitFor();
  await tab.go("/");
  await tab.sees("On Monday.");
});

webTest(
  "a member puts up a notice and a redirection, which a letter's writer sees",
  async (world) => {
    const { bo, conf, api, posted } = await castForWeb(world);
    const own = await openAs(world, "/account", BO);
    await own.follow("Your letterbox");
    await own.finds(".row-title", [
      "Notice",
      "Ask people to write elsewhere",
      "How long texts are kept",
    ]);
    await own.checkAccessibility();
    await own.follow("Notice");
    await own.fill("Text", "Away until May.");
    await own.click("Save");
    const redirect = async (choice, fill) => {
      await own.follow("Ask people to write elsewhere");
      await own.page.getByRole("radio", { name: choice }).check();
      await fill?.();
      await own.click("Save");
      await own.link("Ask people to write elsewhere").waitFor();
    };
    await redirect("To an e-mail address", async () => {
      await own.fill("E-mail address", "bo");
      await own.click("Save");
      await own.sees("That is not an e-mail address.");
      await own.checkAccessibility();
      await own.fill("E-mail address", " bo?cc=x@example.org ");
    });

    const tab = await openAs(world, `/person/${bo.persNo}`);
    await tab.sees("Away until May.");
    assert.equal(
      await tab.link("example.org").getAttribute("href"),
      "mailto:bo%3Fcc%3Dx@example.org",
    );
    await redirect(
      "To a person or a conference",
      () => own.pick("Person or conference", "kit", "Kitchen"),
    );
    await tab.follow(/^Letter$/);
    await tab.sees("Away until May.");
    await tab.sees(/write instead to Kitchen\. Everyone on the server can read/);
    await tab.checkAccessibility();
    await tab.click("Write to Kitchen instead");
    await tab.fill("Text", "Hello");
    await tab.click("Send");
    await tab.sees(/^Posted as text/);
    assert.deepEqual(recipientsOf((await posted())[0]).sort(), ["to Kitchen", "to Åsa Öberg"]);

    await redirect("Off");
    await own.follow("Notice");
    await own.click("Take it down");
    await own.link("Notice None").waitFor();
    const letterbox = await api.get(`conferences/${bo.persNo}?micro=false&aux=all`);
    assert.deepEqual([letterbox.msg_of_day, letterbox.aux_items], [0, []]);

    for (const [conf_no, kind] of [[bo.persNo, "Letters"], [conf, "Texts"]]) {
      await own.go(`/conference/${conf_no}`);
      await own.sees(`${kind} here may be deleted after 77 days, unless someone marks them.`);
      await own.click("Keep them for good");
      await own.button("Keep them for good").waitFor({ state: "detached" });
      assert.equal((await api.get(`conferences/${conf_no}`)).nice, 36_500);
    }
  },
);

webTest(
  "a reader confirms once, also after a lost reply, and the author sees who",
  async (world) => {
    const { bo, api, write } = await castForWeb(world);
    const text_no = await write("New door code.");
    const add = [encodeAuxItem({ tag: 6, data: "" })];
    await bo.call("modify-text-info", { text_no, delete: [], add });
    const author = await openAs(world, `/text/${text_no}`, { ...BO, locale: "sv-SE" });
    await author.sees("Ingen har bekräftat än.");
    assert.equal(await author.button("Bekräfta att jag har läst det").count(), 0);
    const tab = await openAs(world, `/text/${text_no}`);
    await tab.sees("Nobody has confirmed yet.");
    await tab.checkAccessibility();
    await loseReply(tab, /aux-items/);
    await tab.click("Confirm that I have read it");
    await author.sees("Bekräftat av 1: Åsa Öberg");
    await tab.sees("Confirmed by 1: Åsa Öberg");
    assert.equal(await tab.button("Confirm that I have read it").count(), 0);
    const { aux_items } = await api.get(`textstats/${text_no}?aux=all`);
    assert.equal(aux_items.filter(({ tag }) => tag === "read-confirm").length, 1);
  },
);

dataTest(
  "a notice can be read also where the server's place for notices is limited",
  async (cast) => {
    const { world, user, asa, bo } = cast;
    const administrator = await administratorSession(world);
    await administrator.enable(255);
    await administrator.expect(204, "PATCH", "conferences/3", { permitted_submitters: 5 });
    const place = await placeForPinned(user, await readAsOrganiser(user, asa.persNo), "notice");
    const words = { subject: "Away", body: "Until May.", content_type: "text/plain" };
    const textNo = await postPinned(user, { ...words, place, key: "one" });
    const text = await (await world.session(bo)).get(`texts/${textNo}`);
    assert.deepEqual([text.body, recipientsOf(text)], ["Until May.", ["to Åsa Öberg"]]);
  },
);

dataTest("a second tab that still has the button confirms nothing more", async (cast) => {
  const { user, api, write } = cast;
  const text = await api.get(`textstats/${await write("New door code.")}`);
  await confirmReading(user, text);
  await confirmReading(user, text);
  const { aux_items } = await api.get(`textstats/${text.text_no}?aux=all`);
  assert.equal(aux_items.filter(({ tag }) => tag === "read-confirm").length, 1);
});
