import { translate } from "../../core/language.ts";

export const t = translate({
  en: {
    signUp: "Create an account",
    isInvited: "You are invited. Choose a name and a password.",
    becomesAdministrator: "Choose a name and a password. You become the club's administrator.",
    name: "Name",
    nameHint: "Your first and last name, as others will see it.",
    password: "Password",
    passwordHint: "A LysKOM server may heed only the first 8 characters.",
    repeat: "Repeat the password",
    differ: "The two passwords differ.",
    closed: "This server lets nobody create their own account. Ask its administrator.",
    needsInvitation: "You need an invitation to join. Ask an administrator for one.",
    deadLink: "This link is used up, too old or withdrawn.",
    askForLink:
      "If you have used it yourself, log in. Otherwise ask an administrator for a new one.",
    choosePassword: (name: string): string => `Choose a new password for ${name}.`,
    setPassword: "Set the password",
  },
  sv: {
    signUp: "Skapa ett konto",
    isInvited: "Du är inbjuden. Välj ett namn och ett lösenord.",
    becomesAdministrator: "Välj ett namn och ett lösenord. Du blir klubbens administratör.",
    name: "Namn",
    nameHint: "Ditt för- och efternamn, så som andra ser det.",
    password: "Lösenord",
    passwordHint: "En LysKOM-server bryr sig ofta bara om de första 8 tecknen.",
    repeat: "Upprepa lösenordet",
    differ: "De två lösenorden är olika.",
    closed: "På den här servern kan man inte skapa sitt eget konto. Fråga administratören.",
    needsInvitation: "Du behöver en inbjudan för att gå med. Be en administratör om en.",
    deadLink: "Den här länken är förbrukad, för gammal eller indragen.",
    askForLink: "Logga in om du har använt den själv. Be annars en administratör om en ny.",
    choosePassword: (name) => `Välj ett nytt lösenord för ${name}.`,
    setPassword: "Spara lösenordet",
  },
});
