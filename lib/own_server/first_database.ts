// What a new club's database holds.

import { join } from "node:path";
import { AUX_TAGS } from "../api/aux_items.ts";
import type { KomConnection } from "../client/connection.ts";
import { DEFAULT_NICE } from "../kom/conferences/conferences.ts";
import { encodeAuxItem } from "../kom/texts/aux_items.ts";
import { confType } from "../protocol/types.ts";
import { FACTORY_ADMINISTRATOR } from "../sessions/passwords.ts";
import { decodeLatin1, encodeLatin1 } from "../util/latin1.ts";
import { FILES, FORMAT, replaceFile } from "./files.ts";
import type { LyskomdInstallation } from "./install.ts";

const LANGUAGES = {
  en: {
    emptyDatabase: "lyskomd-data-en",
    conference: "General",
    welcome: "Welcome\nThis conference is for everyone in the club. Answer this text to say " +
      "hello,\nor write a new one. Any member can start a conference for another subject.",
  },
  sv: {
    emptyDatabase: "lyskomd-data",
    conference: "Allmänt",
    welcome: "Välkommen\nDet här mötet är till för alla i klubben. Kommentera inlägget för att " +
      "säga hej,\neller skriv ett nytt. Alla medlemmar kan skapa möten om andra ämnen.",
  },
};

/** The language of the first conferences' names. */
export type DatabaseLanguage = keyof typeof LANGUAGES;

/** lyskomd's own empty database, with the factory's administrator. */
export function emptyDatabase(
  { database }: LyskomdInstallation,
  language: DatabaseLanguage,
): Promise<Uint8Array> {
  return Deno.readFile(join(database, LANGUAGES[language].emptyDatabase));
}

/** Fills a folder with the empty database, less its administrator, whose records come last. */
export async function writeFirstDatabase(
  installation: LyskomdInstallation,
  folder: string,
  language: DatabaseLanguage,
): Promise<void> {
  const no = FACTORY_ADMINISTRATOR.pers_no;
  const empty = decodeLatin1(await emptyDatabase(installation, language));
  const data = empty.slice(0, empty.indexOf(`\nC ${no} `) + 1)
    .replace(`#C ${no + 1}`, `#C ${no}`)
    .replaceAll(" 77 77 ", ` ${DEFAULT_NICE} ${DEFAULT_NICE} `);
  await replaceFile(join(folder, FILES.format), `${FORMAT}\n`);
  await replaceFile(join(folder, FILES.texts), "");
  await replaceFile(join(folder, FILES.data), encodeLatin1(data));
}

/** Makes the conference that new members start in, with a text to read. */
export async function addWelcome(server: KomConnection, language: DatabaseLanguage): Promise<void> {
  const { conference: name, welcome } = LANGUAGES[language];
  const confNo = await server.call("create-conf", { name, type: confType.none, aux_items: [] });
  await server.call("create-text", {
    text: encodeLatin1(welcome),
    misc_info: [{ type: "recpt", value: confNo }],
    aux_items: [
      encodeAuxItem({ tag: AUX_TAGS["content-type"], data: "text/x-kom-basic;charset=iso-8859-1" }),
    ],
  });
  await server.call("modify-system-info", {
    delete: [],
    add: [encodeAuxItem({ tag: AUX_TAGS["recommended-conf"], data: String(confNo) })],
  });
}
