// The address of every screen. They are fragments, so they work under any prefix of a proxy.

export type Query = Record<string, string | number | undefined>;

export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  const search = new URLSearchParams(given as [string, string][]).toString();
  return search ? `${path}?${search}` : path;
}

/** What a new draft starts from. Each field is a number of a conference or of a text. */
export type WriteQuery = {
  to?: number;
  comment?: number;
  answer?: number;
  footnote?: number;
  /** The person or conference that gets the text as its presentation. */
  presentation?: number;
};

export const paths = {
  home: "#/",
  signUp: "#/sign-up",
  join: (token: string): string => `#/join/${token}`,
  reset: (token: string): string => `#/reset/${token}`,
  read: (confNo?: number): string => confNo ? `#/read/${confNo}` : "#/read",
  text: (textNo: number): string => `#/text/${textNo}`,
  thread: (textNo: number): string => `#/thread/${textNo}`,
  conferences: "#/conferences",
  allConferences: "#/conferences/all",
  recentConferences: "#/new-conferences",
  newConference: "#/conferences/new",
  conference: (confNo: number): string => `#/conference/${confNo}`,
  organise: (confNo: number, part = ""): string => `#/organise/${confNo}${part && `/${part}`}`,
  write: (query: WriteQuery = {}): string => withQuery("#/write", query),
  draft: (id: string): string => withQuery("#/write", { draft: id }),
  drafts: "#/drafts",
  marks: "#/marks",
  help: "#/help",
  search: (query: Query = {}): string => withQuery("#/search", query),
  people: "#/people",
  person: (persNo: number): string => `#/person/${persNo}`,
  messages: "#/messages",
  conversation: (confNo: number): string => `#/messages/${confNo}`,
  account: "#/account",
  name: "#/account/name",
  filters: "#/account/filters",
  password: "#/account/password",
  sessions: "#/account/sessions",
  notifications: "#/account/notifications",
  administration: "#/admin",
  invitations: "#/admin/invitations",
  accounts: "#/admin/members",
  newAccount: "#/admin/members/new",
  accountOf: (persNo: number): string => `#/admin/members/${persNo}`,
  passwordLink: (persNo: number): string => `#/admin/members/${persNo}/password-link`,
  messageOfTheDay: "#/admin/message",
  everyConference: "#/admin/conferences",
  anyText: "#/admin/text",
  startConferences: "#/admin/start",
};

/** The values of a pattern's `:name` segments, or `undefined` if the path is another. */
export function matchPath(pattern: string, path: string): Record<string, string> | undefined {
  const source = pattern.replace(/:no\b/, "(?<no>\\d{1,10})").replace(/:id\b/, "(?<id>[\\w-]+)");
  const found = new RegExp(`^${source}/?$`).exec(path);
  return found ? { ...found.groups } : undefined;
}
