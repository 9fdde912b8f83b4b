import assert from "node:assert/strict";
import { attach } from "../../web/data/attaching.ts";
import { draftsOf, OpenDraft } from "../../web/data/drafts.ts";
import { LACKS_EMACS, startEmacs } from "../support/emacs.ts";
import { allSent, dataTest, draftIn, send } from "../support/web_device.ts";

dataTest(
  "Emacs reads a text with files from the web client",
  { ignore: LACKS_EMACS },
  async (cast) => {
    const { world, user, bo, conf, posted } = cast;
    const id = await draftIn(user, { to: conf }, { subject: "Båten", body: "Här är de." });
    for (const name of ["Årsmöte €.pdf", "plan.pdf"]) {
      const file = new File(["%PDF"], name, { type: "application/pdf" });
      await attach(user, new OpenDraft(draftsOf(user), id, {}), file);
    }
    send(user, id);
    await allSent(user);
    const [words, ...files] = (await posted()).map(({ text_no }) => text_no);
    const emacs = await startEmacs(world, bo);
    await emacs.shows("Go to next conference - ");
    await emacs.command("kom-go-to-next-conf");
    await emacs.command("kom-view-next-text");
    await emacs.shows(`(${words}) /Åsa Öberg/`);
    for (const textNo of files) {
      await emacs.setting(`(driver-command 'kom-view "${textNo}\\r")`);
      await emacs.shows(`(${textNo}) /Åsa Öberg/`);
    }
    const screen = await emacs.screen();
    assert.match(screen, /Här är de\./);
    for (const textNo of files) {
      assert.match(
        screen,
        new RegExp(`Footnote in article ${textNo}|Footnote in text ${textNo}`),
      );
    }
    assert.deepEqual(new Set(screen.match(/(?<=^Subject: ).*/gm)), new Set(["Båten"]));
  },
);
