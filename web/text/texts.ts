import { translate } from "../core/language.ts";

export const t = translate({
  en: {
    text: (textNo: number): string => `Text ${textNo}`,
    thread: "Thread",
    recipient: { to: "", cc: "Cc: ", bcc: "Bcc: " },
    parent: { comment: "Comment to", footnote: "Footnote to" },
    child: { comment: "Comment in", footnote: "Footnote in" },
    by: (textNo: number, author?: string): string =>
      author ? `text ${textNo} by ${author}` : `text ${textNo}`,
    andMore: (count: number): string => `and ${count} more in the thread`,
    seeAlso: "See also",
    reference: { text: "text", conference: "conference", person: "person" },
    requests: {
      "no-comments": "The author asks for no comments.",
      "personal-comment": "The author asks for private answers.",
      "request-confirmation": "The author asks readers to confirm that they have read this.",
    },
    image: (subject: string): string => subject ? `Image: ${subject}` : "Image",
    saveFile: "Save",
    attachmentMissing: (textNo: number): string =>
      `The attachment in text ${textNo} cannot be read.`,
    comment: "Comment",
    answer: "Answer privately",
    footnote: "Write a footnote",
    remark: "Add a remark",
    remarkLabel: "Remark",
    remarkHint: "A short line that is shown under the text.",
    removeRemark: "Remove your remark",
    mark: "Mark",
    unmark: "Remove the mark",
    markAs: "Choose the type of mark",
    link: "Copy or share the link",
    hide: "Hide",
    hidden: "(Hidden)",
    addRecipient: "Add a recipient",
    sendCopy: "Send a copy",
    showParent: "Show the commented text",
    actions: "More actions",
    showThread: "Show the thread",
    showAsWritten: "Show as it was written",
    showFitted: "Fit to the screen",
    markRead: "Mark as read",
    markUnread: "Mark as unread",
    markedUnread: "Marked as unread.",
    markThreadRead: (count: number): string => `Mark ${count} as read`,
    delete: "Delete",
    deleteQuestion: (textNo: number): string => `Delete text ${textNo}?`,
    deleteWarning: "It disappears for everyone, and cannot be brought back.",
    filesGoToo: (count: number): string =>
      count > 1
        ? `Its ${count} photos or files go too.`
        : count
        ? "Its photo or file goes too."
        : "",
    linkedRemain: (count: number): string =>
      count > 1
        ? `Its ${count} comments or footnotes remain, with all that they quote.`
        : count
        ? "Its comment or footnote remains, with all that it quotes."
        : "",
    deleteFile: (place: number): string => `Delete photo or file ${place}`,
    wasDeleted: (textNo: number): string => `Text ${textNo} is deleted.`,
    toStart: "Go to the start of the thread",
  },
  sv: {
    text: (textNo) => `Inlägg ${textNo}`,
    thread: "Tråd",
    recipient: { to: "", cc: "Extra kopia: ", bcc: "För kännedom: " },
    parent: { comment: "Kommentar till", footnote: "Fotnot till" },
    child: { comment: "Kommentar i", footnote: "Fotnot i" },
    by: (textNo, author) => author ? `inlägg ${textNo} av ${author}` : `inlägg ${textNo}`,
    andMore: (count) => `och ${count} till i tråden`,
    seeAlso: "Se även",
    reference: { text: "inlägg", conference: "möte", person: "person" },
    requests: {
      "no-comments": "Författaren vill inte ha några kommentarer.",
      "personal-comment": "Författaren vill ha personliga svar.",
      "request-confirmation": "Författaren vill ha en bekräftelse på att inlägget är läst.",
    },
    image: (subject) => subject ? `Bild: ${subject}` : "Bild",
    saveFile: "Spara",
    attachmentMissing: (textNo) => `Bilagan i inlägg ${textNo} går inte att läsa.`,
    comment: "Kommentera",
    answer: "Personligt svar",
    footnote: "Skriv en fotnot",
    remark: "Gör en anmärkning",
    remarkLabel: "Anmärkning",
    remarkHint: "En kort rad som visas under inlägget.",
    removeRemark: "Ta bort din anmärkning",
    mark: "Markera",
    unmark: "Avmarkera",
    markAs: "Välj markeringstyp",
    link: "Kopiera eller dela länken",
    hide: "Dölj",
    hidden: "(Dolt)",
    addRecipient: "Lägg till en mottagare",
    sendCopy: "Skicka en kopia",
    showParent: "Visa det kommenterade inlägget",
    actions: "Fler val",
    showThread: "Visa tråden",
    showAsWritten: "Visa som det skrevs",
    showFitted: "Anpassa till skärmen",
    markRead: "Läsmarkera",
    markUnread: "Markera som oläst",
    markedUnread: "Markerat som oläst.",
    markThreadRead: (count) => `Läsmarkera ${count}`,
    delete: "Radera",
    deleteQuestion: (textNo) => `Radera inlägg ${textNo}?`,
    deleteWarning: "Det försvinner för alla och går inte att få tillbaka.",
    filesGoToo: (count) =>
      count > 1
        ? `Dess ${count} foton eller filer raderas också.`
        : count
        ? "Dess foto eller fil raderas också."
        : "",
    linkedRemain: (count) =>
      count > 1
        ? `Dess ${count} kommentarer eller fotnoter blir kvar, med allt de citerar.`
        : count
        ? "Dess kommentar eller fotnot blir kvar, med allt den citerar."
        : "",
    deleteFile: (place) => `Radera foto eller fil ${place}`,
    wasDeleted: (textNo) => `Inlägg ${textNo} är raderat.`,
    toStart: "Gå till trådens början",
  },
});
