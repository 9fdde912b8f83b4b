import assert from "node:assert/strict";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";
import { becomes } from "../support/web_device.ts";

const select = (tab, from, to) =>
  tab.page.locator(".text-content").evaluate((content, [from, to]) => {
    const walker = document.createTreeWalker(content, NodeFilter.SHOW_TEXT);
    const nodes = [];
    while (walker.nextNode()) nodes.push(walker.currentNode);
    const [first, last] = [from, to].map((word) => nodes.find(({ data }) => data.includes(word)));
    const end = last.data.indexOf(to) + to.length;
    getSelection().setBaseAndExtent(first, first.data.indexOf(from), last, end);
  }, [from, to]);

webTest("selected words are quoted in a comment", async (world) => {
  const { write } = await castForWeb(world);
  const parent = await write("Who is in?\nBring buns.\n\nAnd milk, please.");
  const tab = await (await openApp(world, { ...DESKTOP, path: `/text/${parent}` })).logIn();
  const typed = () => tab.field("Text").inputValue();
  await select(tab, "buns", "milk");
  await tab.page.locator("article footer").getByText("Comment", { exact: true }).click();
  await becomes(typed, "> buns.\n>\n> And milk\n\n");
  await tab.page.keyboard.type("Yes");
  await becomes(typed, "> buns.\n>\n> And milk\n\nYes");

  await tab.go("/marks");
  await tab.finds(".text-content", []);
  await tab.go(`/text/${parent}`);
  await select(tab, "Who", "in?");
  await tab.press("c");
  await becomes(typed, "> buns.\n>\n> And milk\n\nYes\n\n> Who is in?\n\n");
  await tab.page.keyboard.type("Me");
  assert.match(await typed(), /in\?\n\nMe$/);
});

webTest("a comment that would leave a closed conference is warned of", async (world) => {
  const { asa, bo, conf, write } = await castForWeb(world);
  const board = await asa.createConference("Board", { rd_prot: true, original: true });
  await asa.call("set-super-conf", { conf_no: board, super_conf: conf });
  await asa.join(board);
  const closed = await asa.write("Pay\nSecret", { to: [board] });
  const tab = await (await openApp(world, { path: `/write?comment=${closed}` })).logIn();
  const warning = [`Text ${closed} is closed, but anyone can read what goes to Kitchen.`];
  await tab.finds(".recipients .problem", warning);
  await tab.checkAccessibility();

  const garden = await bo.createConference("Garden");
  const open = await write("Open", { to: [garden] });
  await tab.go(`/write?comment=${open}`);
  await tab.sees("Garden");
  await tab.click("Add a recipient");
  await tab.pick("Add a recipient", "Kitc", "Kitchen");
  await tab.sees("Kitchen");
  await tab.finds(".recipients .problem", []);

  const letter = await write("Between us", { to: [asa.persNo] });
  const swedish = await openApp(world, { locale: "sv-SE", path: `/write?comment=${letter}` });
  await swedish.logIn();
  await swedish.click("Lägg till mottagare");
  await swedish.pick("Lägg till mottagare", "Gard", "Garden");
  await swedish.finds(".recipients .problem", [
    `Inlägg ${letter} är slutet, men alla kan läsa det som går till Garden.`,
  ]);
});
