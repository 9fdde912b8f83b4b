import { translate } from "../core/language.ts";

/** What the data layer tells a member. */
export const t = translate({
  en: {
    open: "Open",
    show: "Show",
    posted: (textNo: number): string => `Posted as text ${textNo}.`,
    isDraftAgain: "What you wrote is a draft again.",
    onlyFilesLeft: (textNo: number, count: number): string =>
      `Text ${textNo} is posted, but not ${
        count > 1 ? `${count} photos or files` : "a photo or file"
      }. Only that is left in the draft.`,
    tooLarge: (size: string, limit: string): string =>
      `The file is ${size}, and the server takes at most ${limit}.`,
    needsRecipient: "Choose a recipient from the list first.",
    needsWords: "Write something first.",
    parentGone: (textNo: number): string => `Text ${textNo} is deleted, or you may not read it.`,
    recipientGone: (name: string): string => `${name} is deleted, or has become secret.`,
    mayNotWriteIn: (name: string): string => `You may not write in ${name}.`,
    wouldGoTo: (now: string, shown: string): string =>
      `It would go to ${now}, and not to ${shown}. Send it again if that is right.`,
    renamed: (shown: string, now: string): string =>
      `${shown} is now called ${now}. Send it again if that is right.`,
    nowOpen: (name: string): string =>
      `${name} is now open for anyone to read. Send it again if that is right.`,
    earlierWasPosted: (textNo: number): string =>
      `An earlier version of this was posted, as text ${textNo}. Send again to post this one too.`,
    cannotTell:
      "It cannot be told whether this was posted. Look among your texts before you send it again.",
    notAPhoto: "That file is no image that this browser can read.",
    photoTooLarge: "The server takes too little for a photo to fit.",
    notAMember: "A text can be unread only in a conference that you are an active member of.",
    readMarkRefused: "The server did not take what you marked as read or unread.",
    markRefused: (textNo: number): string => `Your mark on text ${textNo} was not changed.`,
    preferenceRefused: "Your filter or setting was not saved.",
    preferencesUnreadable: "What is stored is damaged, or was saved by a newer version.",
    onlyWordsAnonymous: "A footnote, a presentation or a text with files cannot be anonymous.",
    notAnonymousIn: (name: string): string => `An anonymous text cannot go to ${name}.`,
    messageHeld: "A message of yours may not have been sent.",
  },
  sv: {
    open: "Öppna",
    show: "Visa",
    posted: (textNo) => `Skickat som inlägg ${textNo}.`,
    isDraftAgain: "Det du skrev är ett utkast igen.",
    onlyFilesLeft: (textNo, count) =>
      `Inlägg ${textNo} är skickat, men inte ${
        count > 1 ? `${count} foton eller filer` : "ett foto eller en fil"
      }. Bara det är kvar i utkastet.`,
    tooLarge: (size, limit) => `Filen är ${size}, och servern tar emot högst ${limit}.`,
    needsRecipient: "Välj först en mottagare ur listan.",
    needsWords: "Skriv något först.",
    parentGone: (textNo) => `Inlägg ${textNo} är raderat, eller så får du inte läsa det.`,
    recipientGone: (name) => `${name} är raderat, eller har blivit hemligt.`,
    mayNotWriteIn: (name) => `Du får inte skriva i ${name}.`,
    wouldGoTo: (now, shown) =>
      `Det skulle gå till ${now}, inte till ${shown}. Skicka igen om det är rätt.`,
    renamed: (shown, now) => `${shown} heter nu ${now}. Skicka igen om det är rätt.`,
    nowOpen: (name) => `${name} är nu öppet för alla att läsa. Skicka igen om det är rätt.`,
    earlierWasPosted: (textNo) =>
      `En tidigare version kom fram, som inlägg ${textNo}. Skicka igen för att lägga in även denna.`,
    cannotTell:
      "Det går inte att avgöra om detta kom fram. Titta bland dina inlägg innan du skickar igen.",
    notAPhoto: "Filen är ingen bild som webbläsaren kan läsa.",
    photoTooLarge: "Servern tar emot för lite för att ett foto ska få plats.",
    notAMember: "Ett inlägg kan bara vara oläst i ett möte där du är aktiv medlem.",
    readMarkRefused: "Servern tog inte emot det du markerade som läst eller oläst.",
    markRefused: (textNo) => `Din markering av inlägg ${textNo} ändrades inte.`,
    preferenceRefused: "Ditt filter eller din inställning sparades inte.",
    preferencesUnreadable: "Det som är lagrat är skadat, eller sparat av en nyare version.",
    onlyWordsAnonymous:
      "En fotnot, en presentation eller ett inlägg med filer kan inte vara anonymt.",
    notAnonymousIn: (name) => `Ett anonymt inlägg kan inte gå till ${name}.`,
    messageHeld: "Ett av dina meddelanden har kanske inte skickats.",
  },
});
