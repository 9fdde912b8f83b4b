import { locale, translate } from "../core/language.ts";

/** A number of days in words, such as "77 days" or "2 years". */
export function spanOf(days: number): string {
  const [count, unit] = days > 0 && days % 365 === 0 ? [days / 365, "year"] : [days, "day"];
  return count.toLocaleString(locale, { style: "unit", unit, unitDisplay: "long" });
}

export const t = translate({
  en: {
    motd: "Message of the day",
    dismiss: "Dismiss the message",
    invitationTo: (name: string): string => `Invitation to ${name}`,
    invitedBy: (name?: string): string =>
      name ? `${name} has invited you to` : "You are invited to",
    accept: "Accept",
    decline: "Decline",
    joined: (name: string): string => `You are now a member of ${name}.`,
    declined: (name: string): string => `You have declined the invitation to ${name}.`,
    declineQuestion: (name: string): string => `Decline the invitation to ${name}?`,
    declineWarning: "It is closed, so you need a new invitation if you change your mind.",
    noticeFrom: (name: string): string => `Notice from ${name}`,
    redirect: (name: string): string => `${name} asks you to write instead to`,
    writeTo: (name: string): string => `Write to ${name} instead`,
    faq: "Questions and answers (FAQ)",
    lifetime: (span: string, isLetterbox: boolean): string =>
      `${
        isLetterbox ? "Letters" : "Texts"
      } here may be deleted after ${span}, unless someone marks them.`,
    keepForGood: "Keep them for good",
    areKept: "The texts are now kept for good.",
    confirm: "Confirm that I have read it",
    confirmedBy: (count: number): string => `Confirmed by ${count}:`,
    nobodyConfirmed: "Nobody has confirmed yet.",
  },
  sv: {
    motd: "Dagens meddelande",
    dismiss: "Dölj meddelandet",
    invitationTo: (name) => `Inbjudan till ${name}`,
    invitedBy: (name) => name ? `${name} har bjudit in dig till` : "Du är inbjuden till",
    accept: "Tacka ja",
    decline: "Tacka nej",
    joined: (name) => `Du är nu medlem i ${name}.`,
    declined: (name) => `Du har tackat nej till ${name}.`,
    declineQuestion: (name) => `Tacka nej till ${name}?`,
    declineWarning: "Mötet är slutet, så du behöver en ny inbjudan om du ångrar dig.",
    noticeFrom: (name) => `Lapp på dörren hos ${name}`,
    redirect: (name) => `${name} ber dig att i stället skriva till`,
    writeTo: (name) => `Skriv till ${name} i stället`,
    faq: "Frågor och svar (FAQ)",
    lifetime: (span, isLetterbox) =>
      `${isLetterbox ? "Brev" : "Inlägg"} här kan raderas efter ${span}, om ingen markerar dem.`,
    keepForGood: "Spara dem för alltid",
    areKept: "Inläggen sparas nu för alltid.",
    confirm: "Bekräfta att jag har läst det",
    confirmedBy: (count) => `Bekräftat av ${count}:`,
    nobodyConfirmed: "Ingen har bekräftat än.",
  },
});
