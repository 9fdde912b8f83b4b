import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { keyOf } from "../../web/ui/keys.ts";
import { ROOT } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

Deno.test("a key is named by its letter and by Shift, on any layout", () => {
  const named = [
    [{ key: "S", code: "KeyS" }, "s"],
    [{ key: "s", code: "KeyS", shiftKey: true }, "S"],
    [{ key: "ы", code: "KeyS" }, "s"],
    [{ key: "Ы", code: "KeyS", shiftKey: true }, "S"],
    [{ key: "ψ", code: "KeyC" }, "c"],
    // Dvorak and Turkish F have Latin letters in other places.
    [{ key: "o", code: "KeyS" }, "o"],
    [{ key: "ğ", code: "KeyE" }, "ğ"],
    [{ key: "?", code: "Digit7", shiftKey: true }, "?"],
    [{ key: "Enter", code: "Enter", shiftKey: true }, "Enter"],
    [{ key: "Enter", code: "Enter", isComposing: true }, ""],
    [{ key: "Enter", code: "Enter", keyCode: 229 }, ""],
    // What Chrome sends when it fills in a saved password.
    [{}, ""],
  ];
  assert.deepEqual(named.map(([event]) => [event, keyOf(event)]), named);
});

Deno.test("only keyOf reads which key was pressed", () => {
  const web = join(ROOT, "web");
  const reading = readdirSync(web, { recursive: true }).filter((file) =>
    /\.tsx?$/.test(file) &&
    /\bevent\.key\b|isComposing|keyCode/.test(readFileSync(join(web, file), "utf8"))
  );
  assert.deepEqual(reading, ["ui/keys.ts"]);
});

const press = (tab, selector, init) =>
  tab.page.locator(selector).dispatchEvent("keydown", { bubbles: true, cancelable: true, ...init });

webTest(
  "shortcuts ignore Caps Lock and the script, and a composition sends nothing",
  async (world) => {
    const { write, unread, bo } = await castForWeb(world);
    const top = await write("Top");
    const first = await write("First", { commentTo: top });
    await write("Below", { commentTo: first });
    const second = await write("Second", { commentTo: top });
    await write("Third", { commentTo: top });
    const other = await write("Other");
    const tab = await (await openApp(world, { ...DESKTOP, path: "/read" })).logIn();
    await tab.reads("Top");
    await tab.ready();
    await press(tab, "main", { key: "т", code: "KeyN" });
    await tab.reads("First");
    await tab.ready();
    await press(tab, "main", { key: "S", code: "KeyS" });
    await tab.reads("Second");
    await until(async () => (await unread())[0] === second);
    await tab.ready();
    await press(tab, "main", { key: "ы", code: "KeyS", shiftKey: true });
    await tab.reads("Other");
    await until(async () => `${await unread()}` === `${other}`);

    await tab.go(`/messages/${bo.persNo}`);
    await tab.fill("Message", "nihon");
    await tab.page.locator(".message-composer button:enabled").waitFor();
    await press(tab, "textarea", { key: "Enter", code: "Enter", keyCode: 229 });
    await tab.page.keyboard.type("go");
    assert.equal(await tab.field("Message").inputValue(), "nihongo");
  },
);
