import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { outputOf, ROOT } from "./programs.ts";

/** The gateway, and the two scripts for browsers that it embeds already bundled. */
const ENTRIES = ["main.ts", "lib/sdk/mod.ts", "web/main.tsx"];

const LICENCE_FILE = /^(licen[cs]e|notice|copying)/i;

/** The licences of what a package has bundled into the one file of it that is used. */
const BUNDLED_LICENCES: Record<string, string[]> = {
  "swagger-ui-dist": ["swagger-ui-bundle.js.LICENSE.txt"],
};

/** These are depended on, but hold no code that is shipped. */
const NOT_SHIPPED = /^@(types|scarf)\//;

const HEADING =
  `The gateway, its web client and its SDK embed the packages below. Pass this file on with them.
The source of each is the npm package with its name, in the version that deno.lock gives.
The Debian package and the binary also hold the Deno runtime, which is under the MIT License.
`;

interface NpmPackage {
  name: string;
  dependencies: string[];
  localPath: string;
}

interface ModuleGraph {
  modules: { npmPackage?: string }[];
  npmPackages: Record<string, NpmPackage>;
}

async function packagesOf(entry: string): Promise<NpmPackage[]> {
  const { modules, npmPackages }: ModuleGraph = JSON.parse(
    await outputOf(Deno.execPath(), ["info", "--json", entry]),
  );
  const isShipped = (id: string): boolean => !NOT_SHIPPED.test(id);
  const ids = new Set(modules.flatMap(({ npmPackage }) => npmPackage ?? []).filter(isShipped));
  // A set's iterator also visits what is added meanwhile.
  for (const id of ids) npmPackages[id].dependencies.filter(isShipped).forEach((it) => ids.add(it));
  return [...ids].map((id) => npmPackages[id]);
}

function licenceOf({ name, localPath }: NpmPackage): string {
  const read = (file: string): string =>
    readFileSync(join(localPath, file), "utf8").replaceAll("\r\n", "\n").trim();
  const files = readdirSync(localPath).filter((file) => LICENCE_FILE.test(file)).sort();
  if (files.length > 0) return [...files, ...BUNDLED_LICENCES[name] ?? []].map(read).join("\n\n");
  const { license, author } = JSON.parse(read("package.json"));
  if (license !== "MIT" || !author) throw new Error(`${name} has no licence file.`);
  const ours = readFileSync(join(ROOT, "LICENSE"), "utf8").trim();
  return ours.replace(/^Copyright .*/m, `Copyright (c) ${author.name ?? author}`);
}

/** The licence of every package that these modules use. */
export async function licencesOf(entries: string[]): Promise<string> {
  const packages = (await Promise.all(entries.map(packagesOf))).flat();
  const sections = packages.map((it) => `======== ${it.name} ========\n\n${licenceOf(it)}\n`);
  return [...new Set(sections.sort())].join("\n");
}

/** The licence of every package that is shipped. */
export async function notices(): Promise<string> {
  return `${HEADING}\n${await licencesOf(ENTRIES)}`;
}
