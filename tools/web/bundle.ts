// Runs `deno bundle` on the web client. Each `import()` in it becomes a chunk: a script of its own.

import { Buffer } from "node:buffer";
import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const ROOT = join(import.meta.dirname!, "../..");

/** Stands for the build's hash, which is not known until all files are made. */
export const BUILD = "{{build}}";

const IMPORTED = /"\.\/([\w.-]+-[A-Z\d]{8}\.js)"/g;
const IMPORTED_AT_ONCE = /(?:from|import) ?"\.\/([\w.-]+-[A-Z\d]{8}\.js)"/g;
const IMPORTED_LATER = /\bimport\("\.\/([\w.-]+-[A-Z\d]{8}\.js)"\)/g;

const namesIn = (script: string, pattern: RegExp): string[] =>
  [...script.matchAll(pattern)].map(([, name]) => name);

const filesIn = (folder: string, pattern: RegExp): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => pattern.test(path)).sort();

async function bundle(cwd: string, ...rest: string[]): Promise<string> {
  const args = ["bundle", "--quiet", "--platform=browser", "--minify", ...rest];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd })
    .output();
  if (!success) throw new Error(`deno bundle failed: ${Buffer.from(stderr)}`);
  return Buffer.from(stdout).toString();
}

/** Every style sheet, with the shared ones first so that a feature's rules win. */
function styles(web: string): Promise<string> {
  const sheets = filesIn(web, /\.css$/);
  const ordered = new Set([...sheets.filter((path) => path.startsWith("ui")), ...sheets]);
  writeFileSync(join(web, "app.css"), [...ordered].map((path) => `@import "./${path}";`).join(""));
  return bundle(web, "app.css");
}

/**
 * The bundler makes one chunk for each set of entry points that share code, which would cut the
 * first load into dozens of files. It stays one file if every entry point imports all of it.
 */
function importMainInLazyModules(web: string): void {
  for (const path of filesIn(web, /\.tsx?$/).map((path) => join(web, path))) {
    for (
      const target of namesIn(readFileSync(path, "utf8"), /(?<!typeof )\bimport\(\s*"(\.[^"]+)"/g)
    ) {
      appendFileSync(join(dirname(path), target), `import "${join(web, "main.tsx")}";\n`);
    }
  }
}

/**
 * What `import()` is compiled to. A browser never again tries an address that failed to load as a
 * module, so the chunk and those that it imports are first fetched into the browser's cache.
 */
const fetchAndImport = (names: string[]): string =>
  `Promise.all(${JSON.stringify(names.map((name) => `./${name}`))}.map(a=>fetch(a).then(r=>` +
  `r.ok?r.blob():Promise.reject(r)))).then(()=>import("./${names[0]}"))`;

/** app.js and its chunks, by name. */
async function scripts(web: string): Promise<Record<string, string>> {
  importMainInLazyModules(web);
  await bundle(web, "--code-splitting", "--outdir=out", "main.tsx");
  const read = (name: string): string => readFileSync(join(web, "out", name), "utf8");
  const [main = "main.js", ...others] = namesIn(read("main.js"), IMPORTED_AT_ONCE);
  if (others.length > 0) throw new Error("import() must name a file in web/, and not a library.");

  /** A script and all that it leads to, in the order that they are met. */
  function reachedFrom(start: string, pattern: RegExp): string[] {
    const found = new Set([start]);
    for (const name of found) for (const next of namesIn(read(name), pattern)) found.add(next);
    return [...found];
  }
  // The bundler's own hashes depend on where the files are, and so differ between machines.
  const all = reachedFrom(main, IMPORTED);
  const finalName = (name: string): string =>
    name === main ? "app.js" : `${name.slice(0, -12)}-${all.indexOf(name)}-${BUILD}.js`;
  const address = (name: string): string => name === main ? `app.js?v=${BUILD}` : finalName(name);
  return Object.fromEntries(all.map((name) => [
    finalName(name),
    read(name)
      .replace(
        IMPORTED_LATER,
        (_, chunk) =>
          fetchAndImport(reachedFrom(chunk, IMPORTED_AT_ONCE).filter((each) => each !== main)),
      )
      .replace(IMPORTED, (_, chunk) => `"./${address(chunk)}"`),
  ]));
}

/** The style sheet and every script, by name. They are made from a copy of `root`'s sources. */
export async function bundleClient(root: string = ROOT): Promise<Record<string, string>> {
  const copy = await Deno.realPath(await Deno.makeTempDir());
  try {
    for (const name of ["deno.json", "deno.lock", "package.json", "lib", "web"]) {
      cpSync(join(root, name), join(copy, name), { recursive: true });
    }
    const web = join(copy, "web");
    const worker = await bundle(web, "worker/main.ts");
    const files = { "app.css": await styles(web), ...await scripts(web) };
    const chunks = Object.keys(files).filter((name) => name.includes(BUILD));
    return { ...files, "sw.js": worker.replace("{{chunks}}", chunks.join(" ")) };
  } finally {
    await Deno.remove(copy, { recursive: true });
  }
}
