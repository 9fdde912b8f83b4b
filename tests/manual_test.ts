import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const ROOT = join(import.meta.dirname, "..");
const MAX_WORDS = 15_500;

const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder)).filter((name) => name.endsWith(".md"))
    .map((name) => join(folder, name));

const read = (page) => readFileSync(join(ROOT, page), "utf8");
const proseOf = (page) => read(page).replace(/```[^]*?```/g, "");

/** The anchors that GitHub makes of a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-")
  );

Deno.test("the manual's links lead to files and headings that exist", () => {
  const links = [...pagesIn("."), ...pagesIn("docs")].flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)]
      .map(([, path, anchor]) => ({ page, file: path ? join(dirname(page), path) : page, anchor }))
  );
  assert.ok(links.some(({ anchor }) => anchor));
  const broken = links.filter(({ file, anchor }) =>
    !existsSync(join(ROOT, file)) || anchor && !anchorsOf(file).includes(anchor)
  );
  assert.deepEqual(broken, []);
});

Deno.test("the manual is short, as `wc -w docs/*.md` counts", () => {
  const words = pagesIn("docs").map(read).join("\n").match(/\S+/g).length;
  assert.ok(words <= MAX_WORDS, `docs/ has ${words} words, and may have ${MAX_WORDS}.`);
});
