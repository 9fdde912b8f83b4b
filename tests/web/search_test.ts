import assert from "node:assert/strict";
import { splitAtMatches } from "../../web/features/search/matches.ts";
import { times } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";

const TITLES = ".group:last-child .row-title";

Deno.test("what is marked is what the gateway found", () => {
  for (
    const [forms, text, expected] of [
      [["RÄKA", "räka"], "RÄKA, räkar och räka.", ["RÄKA", "räka"]],
      [["Kaffe"], "Kaffe och snabbKaffe", ["Kaffe"]],
      [["två,\n ord"], "två, ord och två", ["två, ord"]],
      [["e-post"], "e-post och post", ["e-post"]],
      [["C", "C++", "C#"], "C, C++ och C#", ["C", "C++", "C#"]],
      [["会議"], "今日の会議室", ["会議"]],
      [["a([\\*b"], "a([\\*b", ["a([\\*b"]],
      [[], "( [ \\ *", []],
    ]
  ) {
    const pieces = splitAtMatches(text, forms);
    assert.deepEqual([pieces.join(""), pieces.filter((_, at) => at % 2)], [text, expected]);
  }
});

async function searchFor(tab, words) {
  await tab.fill("Words, name or number", words);
  await tab.press("Enter");
}

webTest("a search has marked matches, filters, and conferences by name", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const garden = await bo.createConference("Räkans trädgård");
  const first = await bo.write(`Lunch\n${"Word ".repeat(40)}en <b>räka</b> till`, { to: [conf] });
  await asa.write("Räka igen\nNej", { to: [conf], commentTo: first });
  await bo.write("Odling\nIngen räka här", { to: [garden] });
  const tab = await (await openApp(world, { path: "/search" })).logIn();
  await tab.checkAccessibility();

  await searchFor(tab, "räka");
  await tab.finds(TITLES, ["Odling", "Räka igen", "Lunch"]);
  await tab.finds("mark", ["räka", "Räka", "räka"]);
  await tab.sees(/^….{0,30}<b>räka<\/b> till$/);
  await tab.finds(`a[href="#/conference/${garden}"] .row-title`, ["Räkans trädgård"]);
  await tab.checkAccessibility();

  await tab.click("Filter");
  await tab.pick("Conference", "kit", "Kitchen");
  await tab.finds(TITLES, ["Räka igen", "Lunch"]);
  await tab.field("Oldest first").check();
  await tab.finds(TITLES, ["Lunch", "Räka igen"]);
  await tab.pick("Author", "bo", "Bo Ek");
  await tab.finds(TITLES, ["Lunch"]);
  await tab.checkAccessibility();

  await tab.page.reload();
  await tab.click("Remove the filter Author: Bo Ek");
  await tab.click("Filter");
  for (
    const [filter, titles] of [["No comments", ["Lunch"]], ["Only in the subject", ["Räka igen"]], [
      "Only marked texts",
      [],
    ]]
  ) {
    await tab.field(filter).check();
    await tab.finds(TITLES, titles);
    await tab.field(filter).uncheck();
    await tab.finds(TITLES, ["Lunch", "Räka igen"]);
  }
  await tab.fill("Until", "2001-01-01");
  await tab.sees("No text matches");

  await tab.go("/search?since=never&conf=x");
  for (
    const [words, answer] of [
      ["ka*", "Type at least three letters before the star."],
      ["?!", "Type a word or a number to search for."],
      ["a b c d e f g h i j k l m n o p q", "That is too many words for one search."],
      [`${first}`, `Show text ${first}`],
    ]
  ) {
    await searchFor(tab, words);
    await tab.sees(answer);
  }
});

webTest("Back finds a search's rows and position", async (world) => {
  const { bo, conf } = await world.cast();
  await bo.createConference("Fika club");
  await times(45, (at) => bo.write(`Text ${at}\nfika`, { to: [conf] }));
  const tab = await (await openApp(world, { path: "/search?q=fika" })).logIn();
  await tab.link("Fika club").waitFor();
  await tab.link("Text 25").scrollIntoViewIfNeeded();
  const hit = tab.link("Text 10");
  await hit.scrollIntoViewIfNeeded();
  const { y } = await hit.boundingBox();
  await tab.go("/people");
  await tab.sees(/^Logged in now/);
  await tab.page.goBack();
  assert.equal((await hit.boundingBox()).y, y);
  await tab.page.mouse.wheel(0, 9000);
  await tab.sees("Text 0");
});

webTest("a search marks the form that was found", async (world) => {
  const { bo, conf } = await world.cast();
  await bo.write("Idéer\nEn idé: vi köper kanelbullarna av Müller", { to: [conf] });
  const tab = await (await openApp(world, { path: "/search" })).logIn();
  await searchFor(tab, "ide *bullar Muller");
  await tab.finds("mark", ["Idéer", "idé", "kanelbullarna", "Müller"]);
  await searchFor(tab, "*bul");
  await tab.sees("Type at least four letters after the star.");
});
