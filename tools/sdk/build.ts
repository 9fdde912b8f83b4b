// `deno task sdk` renews lib/sdk/generated/, and `deno task pack` makes the tarball for npm.

import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix, resolve } from "node:path";
import { VERSION } from "../../lib/version.ts";
import { ROUTES } from "../../routes/mod.ts";
import { licencesOf } from "../package/notices.ts";
import { BANNER, declarations } from "./declarations.ts";

const ROOT = join(import.meta.dirname!, "../..");
const SDK = join(ROOT, "lib/sdk");
const PARSER = "eventsource-parser";

async function deno(cwd: string, ...args: string[]): Promise<void> {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd }).output();
  if (!success) throw new Error(`deno ${args[0]} failed: ${new TextDecoder().decode(stderr)}`);
}

/** Works on a copy of the SDK that is a package of its own, so it can import nothing of ours. */
async function withCopy<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await Deno.makeTempDir();
  try {
    cpSync(SDK, folder, { recursive: true, filter: (path) => !/(script\.ts|\.js)$/.test(path) });
    cpSync(join(ROOT, "LICENSE"), join(folder, "LICENSE"));
    const { fmt, imports } = JSON.parse(await Deno.readTextFile(join(ROOT, "deno.json")));
    const config = {
      name: "@httpkom/sdk",
      version: VERSION,
      license: "MIT",
      exports: "./mod.ts",
      imports: { [PARSER]: imports[PARSER] },
      fmt,
    };
    await Deno.writeTextFile(join(folder, "deno.json"), JSON.stringify(config));
    return await work(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** What each file in lib/sdk/generated/ should hold. */
export function generate(sources = declarations(ROUTES)): Promise<Record<string, string>> {
  return withCopy(async (folder) => {
    const pathOf = (name: string): string => join(folder, "generated", name);
    for (const name in sources) await Deno.writeTextFile(pathOf(name), sources[name]);
    await deno(folder, "fmt", "generated");
    await deno(
      folder,
      "bundle",
      "--platform=browser",
      "--minify",
      "-o",
      pathOf("sdk.js"),
      "mod.ts",
    );
    const read = (name: string): string => Deno.readTextFileSync(pathOf(name));
    return {
      ...Object.fromEntries(Object.keys(sources).map((name) => [name, read(name)])),
      "sdk.js": `// deno-fmt-ignore-file\n// deno-lint-ignore-file\n${BANNER}\n${read("sdk.js")}`,
    };
  });
}

/** The tarball has no other page of the manual, so a link to one becomes that file's name. */
function withoutRelativeLinks(manual: string): string {
  return manual.replace(
    /\[([^\]]+)\]\((?!#|https?:)([^)#]+)[^)]*\)/g,
    (_, words, path) => `${words} (\`${posix.join("docs", path)}\` in the gateway's source)`,
  );
}

/**
 * Puts the source of the SDK's one library in the package itself. As a dependency it would make npm warn on Node
 * 20, where it works, because it names only later versions as its engine.
 */
async function embedParser(folder: string): Promise<void> {
  const installed = dirname(createRequire(import.meta.url).resolve(`${PARSER}/package.json`));
  cpSync(join(installed, "src"), join(folder, PARSER), { recursive: true });
  const importer = join(folder, "stream.ts");
  const source = await Deno.readTextFile(importer);
  await Deno.writeTextFile(importer, source.replace(`"${PARSER}"`, `"./${PARSER}/index.ts"`));
  await Deno.writeTextFile(join(folder, "LICENSE"), `\n${await licencesOf(["lib/sdk/mod.ts"])}`, {
    append: true,
  });
}

async function pack(tarball: string): Promise<void> {
  await Deno.mkdir(join(tarball, ".."), { recursive: true });
  await withCopy(async (folder) => {
    const manual = await Deno.readTextFile(join(ROOT, "docs/sdk.md"));
    await Deno.writeTextFile(join(folder, "README.md"), withoutRelativeLinks(manual));
    await embedParser(folder);
    await deno(folder, "pack", "--allow-dirty", "--no-source-maps", "--output", tarball);
  });
  console.log(tarball);
}

if (import.meta.main) {
  const [job, tarball = join(ROOT, `dist/httpkom-sdk-${VERSION}.tgz`)] = Deno.args;
  if (job === "pack") await pack(resolve(Deno.env.get("INIT_CWD") ?? ".", tarball));
  else {
    for (const [name, text] of Object.entries(await generate())) {
      await Deno.writeTextFile(join(SDK, "generated", name), text);
    }
  }
}
