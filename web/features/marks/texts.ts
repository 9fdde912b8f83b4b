import { translate } from "../../core/language.ts";

export const t = translate({
  en: {
    title: "Marked texts",
    none: "No marked texts",
    noneText: "Mark a text to find it here. The server never clears away a marked text.",
    mark: (subject: string): string => `Mark: ${subject}`,
    types: "Types of mark",
    all: "All",
    rename: "Name this type",
    name: "Name",
    nameHint: (type: number): string => `Other clients know it as type ${type}.`,
  },
  sv: {
    title: "Markerade inlägg",
    none: "Inga markerade inlägg",
    noneText:
      "Markera ett inlägg så hittar du det här. Servern rensar aldrig bort markerade inlägg.",
    mark: (subject) => `Markera: ${subject}`,
    types: "Markeringstyper",
    all: "Alla",
    rename: "Namnge typen",
    name: "Namn",
    nameHint: (type) => `Andra klienter känner den som typ ${type}.`,
  },
});
