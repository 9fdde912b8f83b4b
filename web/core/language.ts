export type Language = "en" | "sv";

/** The first of the browser's languages that the client speaks. */
export function chooseLanguage(preferred: readonly string[]): Language {
  const known = preferred.map((tag) => /^(en|sv)\b/i.exec(tag)?.[1]).find(Boolean);
  return known?.toLowerCase() === "sv" ? "sv" : "en";
}

export const language: Language = chooseLanguage(navigator.languages);

/** The locale of dates and numbers, such as `en-GB`. */
export const locale: string = navigator.languages.find((tag) => tag.startsWith(language)) ??
  language;

/** A feature's texts in the user's language. The type check keeps the two languages alike. */
export function translate<Texts>(texts: { en: Texts; sv: NoInfer<Texts> }): Texts {
  return texts[language];
}
