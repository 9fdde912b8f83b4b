import { translate } from "../../core/language.ts";

export const t = translate({
  en: {
    logIn: "Log in",
    name: "Name",
    namePlaceholder: "Your name, or a part of it",
    password: "Password",
    nobody: (name: string): string => `Nobody is called “${name}”.`,
    several: (names: string[]): string =>
      `Several persons match: ${
        names.join(", ")
      }. Type more of your name, or choose from the list.`,
    needsName: "Type your name first.",
    isShared: "This is a shared computer",
    isSharedHint: "Nothing is saved here. Closing or reloading the tab logs you out.",
    isNew: "New here?",
    signUp: "Create an account",
    hasAccount: "Already a member?",
    lost: "Your session has ended. Log in again; your drafts are kept.",
    logoutPending:
      "You are logged out in this browser, but the server has not been told yet. That is done as soon as there is a connection, while this page is open.",
    logoutFinished: "The server now knows that you have logged out.",
    askForInvitation: "Ask an administrator for an invitation.",
    askForAccount: "Ask an administrator for an account.",
    forgotten: "Forgotten your password?",
    aboutForgotten:
      "Ask an administrator of the club for a password link. With it you choose a new password.",
  },
  sv: {
    logIn: "Logga in",
    name: "Namn",
    namePlaceholder: "Ditt namn, eller en del av det",
    password: "Lösenord",
    nobody: (name) => `Ingen heter ”${name}”.`,
    several: (names) =>
      `Flera personer passar: ${names.join(", ")}. Skriv mer av ditt namn, eller välj ur listan.`,
    needsName: "Skriv ditt namn först.",
    isShared: "Det här är en delad dator",
    isSharedHint: "Inget sparas här. Du loggas ut när fliken stängs eller laddas om.",
    isNew: "Ny här?",
    signUp: "Skapa ett konto",
    hasAccount: "Redan medlem?",
    lost: "Din session har avslutats. Logga in igen; dina utkast finns kvar.",
    logoutPending:
      "Du är utloggad i den här webbläsaren, men servern vet inte om det än. Den får veta så snart det finns kontakt, medan sidan är öppen.",
    logoutFinished: "Nu vet servern att du har loggat ut.",
    askForInvitation: "Be en administratör om en inbjudan.",
    askForAccount: "Be en administratör om ett konto.",
    forgotten: "Glömt lösenordet?",
    aboutForgotten:
      "Be en av klubbens administratörer om en lösenordslänk. Med den väljer du ett nytt lösenord.",
  },
});
