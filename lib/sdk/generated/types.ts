// Made by `deno task sdk`. Do not edit.

import type { CallOptions } from "../endpoint.ts";

export type ErrorBody = {
  "error_type": "protocol-a";
  "error_code": number;
  "error_status": string;
  "error_msg": string;
  /** The fields of a refused change that were changed all the same. */
  "not_undone"?: Array<string>;
} | {
  "error_type": "httpkom";
  "error_name": ErrorName;
  "error_msg": string;
  /** The text that the `Idempotency-Key` stands for, or with `outcome-unknown` may stand for. */
  "text_no"?: number;
};

/**
- `bad-input`: A field, parameter or header is missing or invalid.
- `bad-json`: The body is not JSON in UTF-8.
- `not-latin1`: A name, password or message has a character outside Latin-1.
- `too-long`: A field is longer than the gateway or the LysKOM server takes.
- `name-not-found`: A name matches no person or conference.
- `name-ambiguous`: A name matches several persons or conferences.
- `no-recipient`: No recipient can be proposed for a comment, so it must name one.
- `no-words`: A search's words have no letter or digit.
- `too-many-words`: A search has too many words.
- `short-beginning`: A search has too few letters before a `*`.
- `short-ending`: A search has too few letters after a `*`.
- `session-not-kept`: The request needs a kept session.
- `sign-up-closed`: This client may not create a person.
- `bad-token`: An invitation or a password link is unknown, used up or expired.
- `factory-password`: The administrator's factory password works only from loopback.
- `session-ended`: The session has ended. Only a WebSocket is sent this body.
- `no-route`: There is no such server or path, or the feature is turned off.
- `not-found`: What the path names does not exist.
- `wrong-method`: The path does not take this method.
- `body-too-slow`: The body did not arrive in time.
- `conflict`: The request does not fit what is stored.
- `login-changed`: The session's login changed during the request.
- `cursor-expired`: The cursor has expired. Begin again from the first page.
- `outcome-unknown`: Nothing shows what became of the earlier request with this key.
- `stale-version`: What is stored is not the version that `If-Match` names.
- `body-too-large`: The body or the message is too large.
- `bad-range`: The `Range` lies past the end.
- `key-reused`: The `Idempotency-Key` was used with another body.
- `not-an-upgrade`: The path takes only a WebSocket.
- `rate-limited`: This client has reached a limit.
- `client-left`: The client left before the answer.
- `internal-error`: The gateway has a fault. A write may have happened.
- `server-unreachable`: The LysKOM server is out of reach, and nothing was changed.
- `write-uncertain`: A change was sent and got no answer, so it may have happened.
- `gateway-full`: The gateway has no room for the session or the request.
- `gateway-stopping`: The gateway is stopping, or its proxy cannot reach it.
- `session-busy`: The request waited too long for an earlier one.
- `server-full`: The LysKOM server takes no more connections or logins.
- `server-cannot-store`: The LysKOM server cannot store a text, and none was stored.
- `key-not-stored`: The gateway cannot store the key, so nothing was sent.
- `server-timeout`: The LysKOM server did not answer in time, and nothing was changed.
- `disk-failed`: A change has taken effect, but the gateway's disk does not hold it. */
export type ErrorName =
  | "bad-input"
  | "bad-json"
  | "not-latin1"
  | "too-long"
  | "name-not-found"
  | "name-ambiguous"
  | "no-recipient"
  | "no-words"
  | "too-many-words"
  | "short-beginning"
  | "short-ending"
  | "session-not-kept"
  | "sign-up-closed"
  | "bad-token"
  | "factory-password"
  | "session-ended"
  | "no-route"
  | "not-found"
  | "wrong-method"
  | "body-too-slow"
  | "conflict"
  | "login-changed"
  | "cursor-expired"
  | "outcome-unknown"
  | "stale-version"
  | "body-too-large"
  | "bad-range"
  | "key-reused"
  | "not-an-upgrade"
  | "rate-limited"
  | "client-left"
  | "internal-error"
  | "server-unreachable"
  | "write-uncertain"
  | "gateway-full"
  | "gateway-stopping"
  | "session-busy"
  | "server-full"
  | "server-cannot-store"
  | "key-not-stored"
  | "server-timeout"
  | "disk-failed";

export type PersonName = {
  "pers_no": number;
  "pers_name": string;
};

export type Text = {
  "text_no": number;
  "author": PersonName;
  "creation_time": string;
  "no_of_marks": number;
  "recipient_list": Array<Recipient>;
  "comment_to_list": Array<Link>;
  "comment_in_list": Array<Link>;
  "aux_items": Array<AuxItem>;
  /** Who sent an imported mail. `author` is the importer. */
  "sender"?: MailSender;
  /** The texts that are this mail's attachments. */
  "attachments"?: Array<number>;
  /** The mail that this text is an attachment to. */
  "attachment_to"?: number;
  /** What a `cid:` address in its mail calls this attachment. */
  "content_id"?: string;
  /** A name that is safe to save `/body` under. */
  "file_name"?: string;
  "cross_references"?: Array<CrossReference>;
  /** What the author asks of readers. */
  "requests"?: Array<"no-comments" | "personal-comment" | "request-confirmation">;
  "content_type": string;
  /** Null in lists, unless asked for. */
  "subject": string | null;
  /** Null in lists. Absent if the content is not text: fetch /body. */
  "body"?: string | null;
};

export type Recipient = {
  "type": "to" | "cc" | "bcc";
  "recpt": ConferenceName | null;
  "loc_no": number;
  "rec_time": string | null;
  "sent_by": PersonName | null;
  "sent_at": string | null;
};

export type ConferenceName = {
  "conf_no": number;
  "name": string;
};

export type Link = {
  "type": "comment" | "footnote";
  "text_no": number;
  /** Null if the linked text cannot be read. */
  "author": PersonName | null;
};

export type AuxItem = {
  "aux_no": number;
  /** The tag's name, or its number if it has none. */
  "tag": string;
  "creator": PersonName;
  "created_at": string;
  "flags": {
    "deleted": 0 | 1;
    "inherit": 0 | 1;
    "secret": 0 | 1;
    "hide_creator": 0 | 1;
    "dont_garb": 0 | 1;
  };
  "inherit_limit": number;
  "data": string;
};

export type MailSender = {
  "name": string | null;
  "address": string | null;
  "reply_to": string | null;
};

export type CrossReference = {
  "type": "text" | "conference" | "person";
  "number": number;
  "description": string;
};

export type TextStatus = {
  "text_no": number;
  "author": PersonName;
  "creation_time": string;
  "no_of_marks": number;
  "recipient_list": Array<Recipient>;
  "comment_to_list": Array<Link>;
  "comment_in_list": Array<Link>;
  "aux_items": Array<AuxItem>;
  /** Who sent an imported mail. `author` is the importer. */
  "sender"?: MailSender;
  /** The texts that are this mail's attachments. */
  "attachments"?: Array<number>;
  /** The mail that this text is an attachment to. */
  "attachment_to"?: number;
  /** What a `cid:` address in its mail calls this attachment. */
  "content_id"?: string;
  /** A name that is safe to save `/body` under. */
  "file_name"?: string;
  "cross_references"?: Array<CrossReference>;
  /** What the author asks of readers. */
  "requests"?: Array<"no-comments" | "personal-comment" | "request-confirmation">;
};

export type TextPage = {
  "texts": Array<Text>;
  /** The next page's `before`. Null at the end. */
  "next_before": number | null;
};

export type ThreadText = {
  "text_no": number;
  "author": PersonName;
  "creation_time": string;
  "no_of_marks": number;
  "recipient_list": Array<Recipient>;
  "comment_to_list": Array<Link>;
  "comment_in_list": Array<Link>;
  "aux_items": Array<AuxItem>;
  /** Who sent an imported mail. `author` is the importer. */
  "sender"?: MailSender;
  /** The texts that are this mail's attachments. */
  "attachments"?: Array<number>;
  /** The mail that this text is an attachment to. */
  "attachment_to"?: number;
  /** What a `cid:` address in its mail calls this attachment. */
  "content_id"?: string;
  /** A name that is safe to save `/body` under. */
  "file_name"?: string;
  "cross_references"?: Array<CrossReference>;
  /** What the author asks of readers. */
  "requests"?: Array<"no-comments" | "personal-comment" | "request-confirmation">;
  "content_type": string;
  /** Null in lists, unless asked for. */
  "subject": string | null;
  /** Null in lists. Absent if the content is not text: fetch /body. */
  "body"?: string | null;
  "depth": number;
};

export type FoundPage = {
  "texts": Array<FoundText>;
  /** The next page's `cursor`. Null at the end, and only then. */
  "next": string | null;
};

export type FoundText = {
  "text_no": number;
  "author": PersonName;
  "creation_time": string;
  "no_of_marks": number;
  "recipient_list": Array<Recipient>;
  "comment_to_list": Array<Link>;
  "comment_in_list": Array<Link>;
  "aux_items": Array<AuxItem>;
  /** Who sent an imported mail. `author` is the importer. */
  "sender"?: MailSender;
  /** The texts that are this mail's attachments. */
  "attachments"?: Array<number>;
  /** The mail that this text is an attachment to. */
  "attachment_to"?: number;
  /** What a `cid:` address in its mail calls this attachment. */
  "content_id"?: string;
  /** A name that is safe to save `/body` under. */
  "file_name"?: string;
  "cross_references"?: Array<CrossReference>;
  /** What the author asks of readers. */
  "requests"?: Array<"no-comments" | "personal-comment" | "request-confirmation">;
  "content_type": string;
  /** Null in lists, unless asked for. */
  "subject": string | null;
  /** Null in lists. Absent if the content is not text: fetch /body. */
  "body"?: string | null;
  /** With `q`: plain text around a match. */
  "snippet"?: string;
  /** With `q` or `subject`: what was found in the subject and the snippet, as it is written. */
  "matches"?: Array<string>;
  /** With `marked`: the mark's type. */
  "mark"?: number;
};

export type TreeReport = {
  /** The texts that are now as asked, or already were. */
  "done": Array<number>;
  "refused": Array<{
    "text_no": number;
    "error_code": number;
    "error_msg": string;
  }>;
  /** The texts that the change has yet to start from. */
  "remaining": Array<number>;
  /** The next page's `cursor`. Null at the end. */
  "next": string | null;
};

export type Conference = {
  "conf_no": number;
  "name": string;
  "type": ConferenceType;
  "creation_time": string;
  "last_written": string;
  "creator": PersonName;
  "presentation": number;
  "supervisor": ConferenceName | null;
  "permitted_submitters": ConferenceName | null;
  "super_conf": ConferenceName | null;
  "msg_of_day": number;
  "nice": number;
  "keep_commented": number;
  "no_of_members": number;
  "first_local_no": number;
  "no_of_texts": number;
  "expire": number;
  "aux_items": Array<AuxItem>;
};

export type ConferenceType = {
  "rd_prot": 0 | 1;
  "original": 0 | 1;
  "secret": 0 | 1;
  "letterbox": 0 | 1;
  "allow_anonymous": 0 | 1;
  "forbid_secret": 0 | 1;
  "reserved2": 0 | 1;
  "reserved3": 0 | 1;
};

export type MicroConference = {
  "conf_no": number;
  "name": string;
  "type": ConferenceType;
  "highest_local_no": number;
  "nice": number;
};

export type DirectoryEntry = {
  "conf_no": number;
  "name": string;
  "type": ConferenceType;
  "no_of_members": number;
  /** Null if nobody has written there. */
  "last_written": string | null;
  "presentation": number;
  /** Up to 200 characters of the presentation's first line, if the caller may read it. */
  "first_line": string | null;
};

export type Person = {
  "pers_no": number;
  "pers_name": string;
  "presentation": number;
  "msg_of_day": number;
  "creation_time": string;
  "last_login": string;
  "privileges": {
    "wheel": 0 | 1;
    "admin": 0 | 1;
    "statistic": 0 | 1;
    "create_pers": 0 | 1;
    "create_conf": 0 | 1;
    "change_name": 0 | 1;
  };
  "flags": {
    "unread_is_secret": 0 | 1;
  };
  /** Seconds. */
  "total_time_present": number;
  "sessions": number;
  "read_texts": number;
  "created_texts": number;
  "created_lines": number;
  "created_bytes": number;
  "created_persons": number;
  "created_confs": number;
  "no_of_marks": number;
  "no_of_confs": number;
};

export type TokenUse = {
  /** `administrator` is an invitation whose person becomes one. */
  "kind": "invitation" | "administrator" | "password";
  /** Whose password link it is. */
  "person": PersonName | null;
};

export type Invitation = {
  "id": number;
  "created": string;
  "expires": string;
  /** How many it admits in all. */
  "uses": number;
  /** With the names that they joined under. */
  "joined": Array<PersonName>;
  /** False once it is old or used up. */
  "is_open": boolean;
  "makes_administrator": boolean;
};

export type Account = {
  "pers_no": number;
  "pers_name": string;
  "creation_time": string;
  "last_login": string;
  /** Deleted ones too. */
  "created_texts": number;
  "is_administrator": boolean;
  /** Locked through this gateway, and not logged in since. */
  "is_locked": boolean;
};

export type ClubState = {
  /** The gateway's. */
  "version": string;
  "server": ServerStatus;
  /** Null if the server has no index. */
  "index": {
    /** Texts still to index. Null while it does not work. */
    "backlog": number | null;
  } | null;
  /** For all the gateway's servers. Null if push is off. */
  "push": {
    "subscriptions": number;
    /** Since the gateway started. */
    "sent": number;
    /** Refused or put off by a push service, since the gateway started. */
    "failed": number;
  } | null;
  /** Null unless the gateway runs the server itself. */
  "backup": {
    "last": string | null;
  } | null;
};

export type ServerStatus = {
  "time": string;
  "boot_time": string;
  /** `backup` if the server started from a backup. */
  "db_status": string;
  "protocol_version": number;
  "server_software": string;
  "software_version": string;
  "no_of_texts": number | null;
  /** Letterboxes included. */
  "no_of_confs": number | null;
  "no_of_persons": number | null;
  "no_of_sessions": number | null;
};

export type Membership = {
  "pers_no": number;
  "conference": MicroConference;
  "position": number;
  "priority": number;
  "last_time_read": string;
  /** Null if the server has no record of it. */
  "added_by": PersonName | null;
  "added_at": string;
  "type": MembershipType;
};

export type MembershipType = {
  "invitation": 0 | 1;
  "passive": 0 | 1;
  "secret": 0 | 1;
  "passive_message_invert": 0 | 1;
};

export type Member = {
  "person": PersonName;
  /** Null if the server has no record of it. */
  "added_by": PersonName | null;
  "added_at": string;
  "type": MembershipType;
};

export type UnreadConference = {
  "conference": MicroConference;
  "priority": number;
  /** At most 1,000, or `texts`. */
  "no_of_unread": number;
  /** Whether there are more unread texts than were counted. */
  "has_more": boolean;
  /** With `texts`: their numbers, oldest first. */
  "unread_texts"?: Array<number>;
};

export type Unread = {
  "pers_no": number;
  "conf_no": number;
  "no_of_unread": number;
  "unread_texts": Array<number>;
  /** Only there if the person keeps their reading secret. The list is then empty. */
  "is_secret"?: true;
};

export type Presence = {
  "session_no": number;
  "person": PersonName;
  "working_conference": ConferenceName | null;
  /** Seconds. */
  "idle_time": number;
  "doing": string;
  "client": {
    "name": string;
    "version": string;
  };
};

export type SessionStatus = {
  "session_no": number;
  /** Null if nobody is logged in. */
  "person": PersonName | null;
  "working_conference": ConferenceName | null;
  /** Seconds. */
  "idle_time": number;
  "doing": string;
  "client": {
    "name": string;
    "version": string;
  };
  "invisible": boolean;
  "connection_time": string;
  /** What the client says that its user is called. */
  "username": string;
  "hostname": string;
  "ident_user": string;
};

export type ServerInfo = {
  "version": number;
  "conf_pres_conf": ConferenceName | null;
  "pers_pres_conf": ConferenceName | null;
  "motd_conf": ConferenceName | null;
  "kom_news_conf": ConferenceName | null;
  "motd_of_lyskom": number;
  "aux_items": Array<AuxItem>;
};

/** Why a LysKOM server may refuse. */
export type Refusal =
  | "NoError"
  | "UnknownError"
  | "NotImplemented"
  | "ObsoleteCall"
  | "InvalidPassword"
  | "StringTooLong"
  | "LoginFirst"
  | "LoginDisallowed"
  | "ConferenceZero"
  | "UndefinedConference"
  | "UndefinedPerson"
  | "AccessDenied"
  | "PermissionDenied"
  | "NotMember"
  | "NoSuchText"
  | "TextZero"
  | "NoSuchLocalText"
  | "LocalTextZero"
  | "BadName"
  | "IndexOutOfRange"
  | "ConferenceExists"
  | "PersonExists"
  | "SecretPublic"
  | "Letterbox"
  | "LdbError"
  | "IllegalMisc"
  | "IllegalInfoType"
  | "AlreadyRecipient"
  | "AlreadyComment"
  | "AlreadyFootnote"
  | "NotRecipient"
  | "NotComment"
  | "NotFootnote"
  | "RecipientLimit"
  | "CommentLimit"
  | "FootnoteLimit"
  | "MarkLimit"
  | "NotAuthor"
  | "NoConnect"
  | "OutOfMemory"
  | "ServerIsCrazy"
  | "ClientIsCrazy"
  | "UndefinedSession"
  | "RegexpError"
  | "NotMarked"
  | "TemporaryFailure"
  | "LongArray"
  | "AnonymousRejected"
  | "IllegalAuxItem"
  | "AuxItemPermission"
  | "UnknownAsync"
  | "InternalError"
  | "FeatureDisabled"
  | "MessageNotSent"
  | "InvalidMembershipType"
  | "InvalidRange"
  | "InvalidRangeList"
  | "UndefinedMeasurement"
  | "PriorityDenied"
  | "WeightDenied"
  | "WeightZero"
  | "BadBool";

/** The data of each event that the gateway sends. */
export interface GatewayEvents {
  "send-message": {
    "sender": PersonName;
    /** Null for a message to everyone. */
    "recipient": ConferenceName | null;
    "text": string;
    /** Null only for a message that version 0.1 stored. */
    "sent_at": string | null;
  };
  "new-text": TextStatus;
  "deleted-text": TextStatus;
  "text-aux-changed": {
    "text_no": number;
    "deleted": Array<AuxItem>;
    "added": Array<AuxItem>;
  };
  "new-recipient": {
    "text_no": number;
    "conf_no": number;
    "conference": ConferenceName | null;
    "type": "to" | "cc" | "bcc";
  };
  "sub-recipient": {
    "text_no": number;
    "conf_no": number;
    "conference": ConferenceName | null;
    "type": "to" | "cc" | "bcc";
  };
  "new-name": {
    "conf_no": number;
    "old_name": string;
    "new_name": string;
  };
  "new-membership": {
    "pers_no": number;
    "person": PersonName;
    "conf_no": number;
    "conference": ConferenceName | null;
  };
  "leave-conf": {
    "conf_no": number;
    "conference": ConferenceName | null;
  };
  "new-presentation": {
    "conf_no": number;
    "conference": ConferenceName | null;
    "old_presentation": number;
    "new_presentation": number;
  };
  "new-motd": {
    "conf_no": number;
    "conference": ConferenceName | null;
    "old_motd": number;
    "new_motd": number;
  };
  "new-user-area": {
    "pers_no": number;
    "person": PersonName;
    "old_user_area": number;
    "new_user_area": number;
  };
  "sync-db": Record<string, never>;
  "login": {
    "session_no": number;
    "pers_no": number;
    "person": PersonName;
  };
  "logout": {
    "session_no": number;
    "pers_no": number;
    "person": PersonName;
  };
  "i-am-on": {
    "session_no": number;
    "person": PersonName;
    "working_conference": ConferenceName | null;
    "doing": string;
  };
  "sent-message": {
    /** Null for a message to everyone. */
    "recipient": ConferenceName | null;
    /** Whether the recipient is a letterbox. */
    "to_person": boolean;
    "text": string;
    "sent_at": string;
  };
  "read-marking": {
    "text_nos": Array<number>;
    "read": boolean;
  };
  "mark": {
    "text_no": number;
    /** Null if it was removed. */
    "type": number | null;
  };
  "membership": {
    "conf_no": number;
  };
  "reconnected": {
    "session_no": number;
  };
  "missed": Record<string, never>;
  "closed": {
    "reason": string;
  };
}

/** What each route with pages lists. */
export interface PageItems {
  listConferenceTexts: Text;
  listPersonTexts: Text;
  readThread: ThreadText;
  findTexts: FoundText;
  findConferences: ConferenceName | Conference;
  readDirectory: DirectoryEntry;
  listAccounts: Account;
  listMemberships: Membership;
  listMembers: Member;
  listUnreadTexts: Text;
}

/** A method for each route. */
export interface Api {
  /** Open a session: `POST /{server}/sessions/`. The connection id also comes in the `Httpkom-Connection` header. */
  openSession(input: {
    "client": {
      "name": string;
      "version": string;
    };
    /** Ends the session after this many seconds without use. It can only shorten the usual time. */
    "idle_timeout"?: number;
    /** Adds `key_store` to the reply. Default: `false`. */
    "want_key_store"?: boolean;
  }, options?: CallOptions): Promise<{
    "session_no": number;
    "connection_id": string;
    /** An `Idempotency-Key` is known only to the sessions that have the same value here. */
    "key_store"?: string;
  }>;

  /** Log in: `POST /{server}/sessions/current/login`. By number, or by a name that may be abbreviated. A failed login keeps the earlier one. */
  login(input: {
    "pers_no"?: number;
    "pers_name"?: string;
    "passwd": string;
    /** Stay off the list of who is on. Default: `false`. */
    "invisible"?: boolean;
    /** False stores nothing, on a gateway that keeps sessions. Default: `true`. */
    "keep"?: boolean;
  }, options?: CallOptions): Promise<{
    "pers_no": number;
    "pers_name": string;
    /** Whether the session will outlive its connection. Absent if the gateway keeps none. */
    "kept"?: boolean;
  }>;

  /** Log in: `POST /{server}/sessions/login`. By number, or by a name that may be abbreviated. A failed login keeps the earlier one. */
  loginAtOldPath(input: {
    "pers_no"?: number;
    "pers_name"?: string;
    "passwd": string;
    /** Stay off the list of who is on. Default: `false`. */
    "invisible"?: boolean;
    /** False stores nothing, on a gateway that keeps sessions. Default: `true`. */
    "keep"?: boolean;
  }, options?: CallOptions): Promise<{
    "pers_no": number;
    "pers_name": string;
    /** Whether the session will outlive its connection. Absent if the gateway keeps none. */
    "kept"?: boolean;
  }>;

  /** Log out, and keep the session: `POST /{server}/sessions/current/logout`. */
  logout(input?: Record<string, never>, options?: CallOptions): Promise<void>;

  /** Say who is logged in on this session: `GET /{server}/sessions/current/who-am-i`. */
  whoAmI(input?: Record<string, never>, options?: CallOptions): Promise<{
    "session_no": number;
    "person": PersonName | null;
  }>;

  /** Tell the server that the user is active: `POST /{server}/sessions/current/active`. */
  setActive(input?: Record<string, never>, options?: CallOptions): Promise<void>;

  /** Change the working conference: `POST /{server}/sessions/current/working-conference`. Conference 0 leaves it. */
  setWorkingConference(input: {
    "conf_no": number;
  }, options?: CallOptions): Promise<void>;

  /** End a session: `DELETE /{server}/sessions/{session_no}`. A number that this session had before the server restarted means this session, unless another one has it now. */
  endSession(input: {
    /** A session's number. 0 is this one. */
    "session_no": number;
  }, options?: CallOptions): Promise<void>;

  /** Read a text: `GET /{server}/texts/{text_no}`. */
  readText(input: {
    /** A text's number. */
    "text_no": number;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<Text>;

  /** Fetch a text's content, without its subject: `GET /{server}/texts/{text_no}/body`. UTF-8 for text, else the stored bytes. In a browser it runs and loads nothing. */
  readBody(input: {
    /** A text's number. */
    "text_no": number;
  }, options?: CallOptions): Promise<Response>;

  /** Read a text's status: `GET /{server}/textstats/{text_no}`. */
  readStatus(input: {
    /** A text's number. */
    "text_no": number;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<TextStatus>;

  /** Read several texts' statuses: `POST /{server}/textstats`. By number, with `null` for a text that cannot be read. If they are too large for one reply, repeat the request with `next` as `cursor`. */
  readStatuses(input: {
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
    /** From the page before. */
    "cursor"?: string;
    "text_nos": Array<number>;
  }, options?: CallOptions): Promise<{
    "text_stats": Record<string, TextStatus | null>;
  }>;

  /** List a conference's texts, newest first: `GET /{server}/conferences/{conf_no}/texts/`. */
  listConferenceTexts(input: {
    /** A conference's number. */
    "conf_no": number;
    /** Default: `10`. */
    "no-of-texts"?: number;
    /** The `next_before` of the page before. */
    "before"?: number;
    /** Fill in `subject`. Default: `false`. */
    "subjects"?: boolean;
    /** Fill in `subject` and `body`. Default: `false`. */
    "bodies"?: boolean;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<TextPage>;

  /** List a person's texts, newest first: `GET /{server}/persons/{pers_no}/texts/`. User areas are left out. A page may be short, or empty, before the end. */
  listPersonTexts(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** Default: `10`. */
    "no-of-texts"?: number;
    /** The `next_before` of the page before. */
    "before"?: number;
    /** Fill in `subject`. Default: `false`. */
    "subjects"?: boolean;
    /** Fill in `subject` and `body`. Default: `false`. */
    "bodies"?: boolean;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<TextPage>;

  /** Read a text and all below it: `GET /{server}/texts/{text_no}/thread`. Each text once, depth first, footnotes before comments. A page may be short or empty before the end. */
  readThread(input: {
    /** A text's number. */
    "text_no": number;
    /** Default: `200`. */
    "limit"?: number;
    /** Start from the topmost readable ancestor. Default: `false`. */
    "root"?: boolean;
    /** From the page before. */
    "cursor"?: string;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<{
    "texts": Array<ThreadText>;
    /** Whether `next` or `above` is given. */
    "has_more": boolean;
    /** The next page's `cursor`. Null at the end. */
    "next": string | null;
    /** If `root` was too far up to reach, the `cursor` that continues upwards. The page then starts at the highest text reached. */
    "above": string | null;
  }>;

  /** Find texts: `GET /{server}/texts/`. Filters combine with AND. Pass `next` as `cursor` until it is null: a request does a bounded amount of work, so a page may be short, or empty, before the end. */
  findTexts(input?: {
    /** Words that must all be in the subject, the body, a mail's sender or a file's name. Accents and inflections may differ, except in quotes. `"two words"` and `e-post` are phrases, `kaff*` is a beginning, and `*bullar` an ending. */
    "q"?: string;
    /** The same, in the subject alone. */
    "subject"?: string;
    /** A recipient. */
    "conf_no"?: number;
    /** The author's number. */
    "author"?: number;
    /** An ISO 8601 date or time. UTC unless it says. */
    "since"?: string | Date;
    /** The same. A date includes all of that day. */
    "until"?: string | Date;
    /** Only texts that comment on nothing. Default: `false`. */
    "roots"?: boolean;
    /** `true` or a mark type: only marked texts, each with its `mark`. */
    "marked"?: string | boolean | number;
    /** Only these texts; at most 100. */
    "text_nos"?: string | ReadonlyArray<number>;
    /** By text number. Default: `"newest"`. */
    "order"?: "newest" | "oldest";
    /** Default: `20`. */
    "limit"?: number;
    /** Fill in `body`. Default: `false`. */
    "bodies"?: boolean;
    /** The `next` of the page before. */
    "cursor"?: string;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<FoundPage>;

  /** Write a text: `POST /{server}/texts/`. */
  writeText(input: {
    "subject": string;
    "body": string;
    /** `text/plain` unless stated. Required with base64. */
    "content_type"?: string;
    /** For a body that is not text. */
    "content_encoding"?: "base64";
    /** If left out, a comment gets the proposed recipients, and a footnote those of its text. Any other text needs it. An empty list means nobody. */
    "recipient_list"?: Array<{
      /** Default: `"to"`. */
      "type"?: "to" | "cc" | "bcc";
      "recpt": {
        "conf_no": number;
      };
    }>;
    /** Default: `[]`. */
    "comment_to_list"?: Array<{
      /** Default: `"comment"`. */
      "type"?: "comment" | "footnote";
      "text_no": number;
      /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
      "creation_time"?: string;
    }>;
    /** Default: `[]`. */
    "aux_items"?: Array<{
      "tag": string | number;
      /** Default: `""`. */
      "data"?: string;
      "flags"?: {
        "inherit"?: 0 | 1;
        "secret"?: 0 | 1;
        "hide_creator"?: 0 | 1;
        "dont_garb"?: 0 | 1;
      };
      "inherit_limit"?: number;
    }>;
    /** Default: `false`. */
    "anonymous"?: boolean;
  }, options?: CallOptions): Promise<{
    "text_no": number;
  }>;

  /** Propose the recipients for a comment: `GET /{server}/texts/{text_no}/comment-recipients`. */
  proposeRecipients(input: {
    /** A text's number. */
    "text_no": number;
  }, options?: CallOptions): Promise<{
    "recipient_list": Array<{
      "type": "to" | "cc" | "bcc";
      "recpt": ConferenceName;
    }>;
  }>;

  /** Propose the recipients for a comment to each of several texts: `POST /{server}/texts/comment-recipients`. By number, with `null` for a text that cannot be read. */
  proposeRecipientsForMany(input: {
    "text_nos": Array<number>;
  }, options?: CallOptions): Promise<{
    "recipient_lists": Record<
      string,
      Array<{
        "type": "to" | "cc" | "bcc";
        "recpt": ConferenceName;
      }> | null
    >;
  }>;

  /** Delete a text: `DELETE /{server}/texts/{text_no}`. */
  deleteText(input: {
    /** A text's number. */
    "text_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
  }, options?: CallOptions): Promise<void>;

  /** Add a recipient, or change its kind: `PUT /{server}/texts/{text_no}/recipients/{conf_no}`. */
  addRecipient(input: {
    /** A text's number. */
    "text_no": number;
    /** A conference's number. */
    "conf_no": number;
    /** True does the same to every text below this one. Default: `false`. */
    "tree"?: boolean;
    /** The most texts of a tree to change. Default: `5000`. */
    "limit"?: number;
    /** From the page before. */
    "cursor"?: string;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
    /** Default: `"to"`. */
    "type"?: "to" | "cc" | "bcc";
  }, options?: CallOptions): Promise<TreeReport>;

  /** Remove a recipient: `DELETE /{server}/texts/{text_no}/recipients/{conf_no}`. */
  removeRecipient(input: {
    /** A text's number. */
    "text_no": number;
    /** A conference's number. */
    "conf_no": number;
    /** True does the same to every text below this one. Default: `false`. */
    "tree"?: boolean;
    /** The most texts of a tree to change. Default: `5000`. */
    "limit"?: number;
    /** From the page before. */
    "cursor"?: string;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
  }, options?: CallOptions): Promise<TreeReport>;

  /** Move a text or a thread to another conference: `POST /{server}/texts/{text_no}/move`. Only the texts that are in `from` are moved, so private answers stay private. Without `to`, they are only taken out. It is safe to repeat. */
  moveText(input: {
    /** A text's number. */
    "text_no": number;
    /** True does the same to every text below this one. Default: `false`. */
    "tree"?: boolean;
    /** The most texts of a tree to change. Default: `5000`. */
    "limit"?: number;
    /** From the page before. */
    "cursor"?: string;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
    "from": number;
    "to"?: number;
  }, options?: CallOptions): Promise<TreeReport>;

  /** Link another text to this one, as a comment or footnote: `PUT /{server}/texts/{text_no}/comments/{comment_no}`. */
  addComment(input: {
    /** A text's number. */
    "text_no": number;
    /** The number of the comment or footnote. */
    "comment_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
    /** Default: `"comment"`. */
    "type"?: "comment" | "footnote";
  }, options?: CallOptions): Promise<void>;

  /** Unlink a comment or footnote: `DELETE /{server}/texts/{text_no}/comments/{comment_no}`. */
  removeComment(input: {
    /** A text's number. */
    "text_no": number;
    /** The number of the comment or footnote. */
    "comment_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
    "type"?: "comment" | "footnote";
  }, options?: CallOptions): Promise<void>;

  /** Add a remark or another aux-item: `POST /{server}/texts/{text_no}/aux-items`. */
  addAuxItem(input: {
    /** A text's number. */
    "text_no": number;
    /** Adds nothing if you have already added the same item with a higher `aux_no` than this. */
    "unless_after"?: number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
    "tag": string | number;
    /** Default: `""`. */
    "data"?: string;
    "flags"?: {
      "inherit"?: 0 | 1;
      "secret"?: 0 | 1;
      "hide_creator"?: 0 | 1;
      "dont_garb"?: 0 | 1;
    };
    "inherit_limit"?: number;
  }, options?: CallOptions): Promise<{
    /** Null if the item is hidden from its creator. */
    "aux_no": number | null;
  }>;

  /** Remove an aux-item: `DELETE /{server}/texts/{text_no}/aux-items/{aux_no}`. */
  removeAuxItem(input: {
    /** A text's number. */
    "text_no": number;
    /** An aux-item's number. */
    "aux_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
  }, options?: CallOptions): Promise<void>;

  /** Add a FAQ or another aux-item to a conference or letterbox: `POST /{server}/conferences/{conf_no}/aux-items`. The data of `faq-text` is a text's number. That of a letterbox's `send-comments-to` is a conference's number, or `0`. That of `redirect` is like `LysKOM:3`, or `E-mail:` and an address. */
  addConferenceAuxItem(input: {
    /** A conference's number. */
    "conf_no": number;
    "tag": string | number;
    /** Default: `""`. */
    "data"?: string;
    "flags"?: {
      "inherit"?: 0 | 1;
      "secret"?: 0 | 1;
      "hide_creator"?: 0 | 1;
      "dont_garb"?: 0 | 1;
    };
    "inherit_limit"?: number;
  }, options?: CallOptions): Promise<{
    /** Null if the item is hidden from its creator. */
    "aux_no": number | null;
  }>;

  /** Remove an aux-item from a conference or letterbox: `DELETE /{server}/conferences/{conf_no}/aux-items/{aux_no}`. */
  removeConferenceAuxItem(input: {
    /** A conference's number. */
    "conf_no": number;
    /** An aux-item's number. */
    "aux_no": number;
  }, options?: CallOptions): Promise<void>;

  /** Add a recommended conference or another aux-item to the server: `POST /{server}/server/aux-items`. Needs an administrator's privileges, enabled. The data of `faq-text` is a text's number. That of `recommended-conf` is a conference's number, and perhaps a priority. */
  addServerAuxItem(input: {
    "tag": string | number;
    /** Default: `""`. */
    "data"?: string;
    "flags"?: {
      "inherit"?: 0 | 1;
      "secret"?: 0 | 1;
      "hide_creator"?: 0 | 1;
      "dont_garb"?: 0 | 1;
    };
    "inherit_limit"?: number;
  }, options?: CallOptions): Promise<{
    /** Null if the item is hidden from its creator. */
    "aux_no": number | null;
  }>;

  /** Remove an aux-item from the server: `DELETE /{server}/server/aux-items/{aux_no}`. Needs an administrator's privileges, enabled. */
  removeServerAuxItem(input: {
    /** An aux-item's number. */
    "aux_no": number;
  }, options?: CallOptions): Promise<void>;

  /** List the marked texts: `GET /{server}/texts/marks/`. */
  listMarks(input?: Record<string, never>, options?: CallOptions): Promise<{
    "marks": Array<{
      "text_no": number;
      "type": number;
    }>;
  }>;

  /** Mark a text: `PUT /{server}/texts/{text_no}/mark`. */
  markText(input: {
    /** A text's number. */
    "text_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
    "type": number;
  }, options?: CallOptions): Promise<void>;

  /** Remove a text's mark: `DELETE /{server}/texts/{text_no}/mark`. */
  unmarkText(input: {
    /** A text's number. */
    "text_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
  }, options?: CallOptions): Promise<void>;

  /** Look up or list conferences and persons: `GET /{server}/conferences/`. `name` alone gives every match. Anything else gives pages in order of number: pass `next` as `cursor` until it is null. A request reads at most about 5,000 statuses and 4 MiB of aux-items. Only `name` and `contains` work without a login. */
  findConferences(input?: {
    /** A name, which may be abbreviated, or a number as in `#7`. */
    "name"?: string;
    /** True unless stated. */
    "want-pers"?: boolean;
    /** The same as `want-pers`. */
    "want-persons"?: boolean;
    /** Default: `true`. */
    "want-confs"?: boolean;
    /** A part of the name, in any case. */
    "contains"?: string;
    /** A pattern that the name must match, of up to 256 characters in JavaScript's syntax. Case counts, and å is a word character. Back-references, look-around and very large repeats are a 400, so that no pattern can stall the gateway. */
    "regexp"?: string;
    /** An ISO 8601 date or time. UTC unless it says. */
    "created_since"?: string | Date;
    "creator"?: number;
    /** True gives each conference's full status. */
    "details"?: boolean;
    /** 100 unless stated. */
    "limit"?: number;
    /** The `next` of the page before. */
    "cursor"?: string;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<{
    "conferences": Array<ConferenceName | Conference>;
    "next"?: string | null;
  }>;

  /** Create a conference: `POST /{server}/conferences/`. */
  createConference(input: {
    "name": string;
    "type"?: {
      "rd_prot"?: 0 | 1;
      "original"?: 0 | 1;
      "secret"?: 0 | 1;
      "letterbox"?: 0 | 1;
      "allow_anonymous"?: 0 | 1;
      "forbid_secret"?: 0 | 1;
    };
    /** How many days its texts are kept. Default: `36500`. */
    "nice"?: number;
  }, options?: CallOptions): Promise<ConferenceName>;

  /** Read a conference's status: `GET /{server}/conferences/{conf_no}`. */
  readConference(input: {
    /** A conference's number. */
    "conf_no": number;
    /** False gives the full status. Default: `true`. */
    "micro"?: boolean;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<MicroConference | Conference>;

  /** Change a conference's settings: `PATCH /{server}/conferences/{conf_no}`. Unchanged fields are skipped, so a status can be edited and sent back. 0 removes a text or a conference from a field. If one change is refused, the others are undone. One whose old value names something deleted cannot be, and is named in `not_undone`. */
  changeConference(input: {
    /** A conference's number. */
    "conf_no": number;
    "name"?: string;
    "presentation"?: number;
    "msg_of_day"?: number;
    "type"?: {
      "rd_prot"?: 0 | 1;
      "original"?: 0 | 1;
      "secret"?: 0 | 1;
      "letterbox"?: 0 | 1;
      "allow_anonymous"?: 0 | 1;
      "forbid_secret"?: 0 | 1;
    };
    /** The conference whose members may change this one. */
    "supervisor"?: number;
    /** Where comments and rejected texts go. */
    "super_conf"?: number;
    /** The conference whose members may write here, or 0 for anyone. */
    "permitted_submitters"?: number;
    /** How many days a text is kept. */
    "nice"?: number;
    /** How many days a new comment keeps a text. */
    "keep_commented"?: number;
  }, options?: CallOptions): Promise<void>;

  /** Delete a conference: `DELETE /{server}/conferences/{conf_no}`. Deleting a letterbox deletes its person. */
  deleteConference(input: {
    /** A conference's number. */
    "conf_no": number;
  }, options?: CallOptions): Promise<void>;

  /** List conferences in alphabetical order: `GET /{server}/directory/`. The alphabet is the server's collate table. Pass `next` as `cursor` until it is null. */
  readDirectory(input?: {
    /** Only these, in this order, as one page; at most 100. */
    "conf_nos"?: Array<number>;
    /** Default: `50`. */
    "limit"?: number;
    /** The `next` of the page before, or any name to start after. */
    "cursor"?: string;
  }, options?: CallOptions): Promise<{
    "conferences": Array<DirectoryEntry>;
    /** In all pages. */
    "total": number;
    "next": string | null;
  }>;

  /** Create a person: `POST /{server}/persons/`. Does not log in. The person is their own supervisor. Where sign-up is not open, it takes an invitation or an administrator, and is else a 400, `sign-up-closed`. */
  createPerson(input: {
    "name": string;
    "passwd": string;
    /** An invitation's token. */
    "invitation"?: string;
    /** Join the server's recommended conferences, and keep letters for 36,500 days. By default true only with an invitation. */
    "welcome"?: boolean;
  }, options?: CallOptions): Promise<PersonName>;

  /** Read a person's status: `GET /{server}/persons/{pers_no}`. */
  readPerson(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
  }, options?: CallOptions): Promise<Person>;

  /** Change a person's flags and privileges: `PATCH /{server}/persons/{pers_no}`. Only an administrator can change privileges. `wheel` makes a person one. */
  changePerson(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    "flags"?: {
      "unread_is_secret"?: 0 | 1;
    };
    "privileges"?: {
      "wheel"?: 0 | 1;
      "admin"?: 0 | 1;
      "statistic"?: 0 | 1;
      "create_pers"?: 0 | 1;
      "create_conf"?: 0 | 1;
      "change_name"?: 0 | 1;
    };
  }, options?: CallOptions): Promise<void>;

  /** Set a person's presentation: `POST /{server}/persons/{pers_no}/set-presentation`. Text 0 removes it. */
  setPresentation(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    "text_no": number;
  }, options?: CallOptions): Promise<void>;

  /** Change a person's password: `POST /{server}/persons/{pers_no}/set-passwd`. `old_pwd` is the password of the one who is logged in. The person's sessions on this gateway end, but for the caller's own. */
  setPassword(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    "old_pwd": string;
    "new_pwd": string;
  }, options?: CallOptions): Promise<void>;

  /** List a person's sessions on this gateway: `GET /{server}/persons/{pers_no}/sessions/`. The latest used first, with invisible and kept ones. For the person, and for an administrator who has raised privileges. */
  listPersonSessions(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
  }, options?: CallOptions): Promise<{
    "sessions": Array<{
      /** Names the session here, and gives no access to it. */
      "handle": string;
      "client": {
        "name": string;
        "version": string;
      };
      "created": string;
      "last_used": string;
      /** Null while it is not connected. */
      "session_no": number | null;
      /** Whether it is the one that asks. */
      "current": boolean;
    }>;
  }>;

  /** End all of a person's sessions on this gateway, but the caller's own: `DELETE /{server}/persons/{pers_no}/sessions/`. For the person, and for an administrator who has raised privileges. */
  endOtherSessions(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
  }, options?: CallOptions): Promise<void>;

  /** End one of a person's sessions for good: `DELETE /{server}/persons/{pers_no}/sessions/{handle}`. For the person, and for an administrator who has raised privileges. */
  endPersonSession(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** A handle from the person's list. */
    "handle": string;
  }, options?: CallOptions): Promise<void>;

  /** Say who may create a person: `GET /{server}/sign-up`. It is `closed` also when the LysKOM server itself takes no sign-ups. */
  readSignUp(input?: Record<string, never>, options?: CallOptions): Promise<{
    "mode": "open" | "invite" | "closed";
  }>;

  /** Say what an invitation's or a password link's token is good for: `POST /{server}/tokens/check`. It uses nothing up. One that no longer works is a 400, `bad-token`. */
  checkToken(input: {
    "token": string;
  }, options?: CallOptions): Promise<TokenUse>;

  /** Make an invitation: `POST /{server}/invitations/`. For an administrator, with `Httpkom-Privileges: raised`. The web client's link is `app/#/join/TOKEN`. */
  createInvitation(input?: {
    /** Default: `1`. */
    "uses"?: number;
    /** Default: `7`. */
    "days"?: number;
  }, options?: CallOptions): Promise<{
    /** A secret. It is given this once. */
    "token": string;
    "expires": string;
    "id": number;
  }>;

  /** List the invitations, and who has joined by each: `GET /{server}/invitations/`. For an administrator, with `Httpkom-Privileges: raised`. The newest first. */
  listInvitations(input?: Record<string, never>, options?: CallOptions): Promise<{
    "invitations": Array<Invitation>;
  }>;

  /** Withdraw an invitation: `DELETE /{server}/invitations/{id}`. For an administrator, with `Httpkom-Privileges: raised`. */
  withdrawInvitation(input: {
    /** An invitation's `id`. */
    "id": number;
  }, options?: CallOptions): Promise<void>;

  /** Make a link by which a person chooses a new password: `POST /{server}/persons/{pers_no}/password-link`. For an administrator, with `Httpkom-Privileges: raised`. The person's password and earlier link stop working, and their sessions end. The web client's link is `app/#/reset/TOKEN`. */
  createPasswordLink(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** The administrator's own. */
    "passwd": string;
  }, options?: CallOptions): Promise<{
    /** A secret. It is given this once. */
    "token": string;
    "expires": string;
  }>;

  /** Choose a new password with a password link's token, and log in: `POST /{server}/sessions/current/reset`. A token works once, for 7 days. */
  resetPassword(input: {
    "token": string;
    "passwd": string;
    /** Stay off the list of who is on. Default: `false`. */
    "invisible"?: boolean;
    /** False stores nothing, on a gateway that keeps sessions. Default: `true`. */
    "keep"?: boolean;
  }, options?: CallOptions): Promise<{
    "pers_no": number;
    "pers_name": string;
    /** Whether the session will outlive its connection. Absent if the gateway keeps none. */
    "kept"?: boolean;
  }>;

  /** List the server's members, newest first: `GET /{server}/administration/members/`. For an administrator, with `Httpkom-Privileges: raised`. */
  listAccounts(input?: {
    /** A name, which may be abbreviated. */
    "name"?: string;
    /** The `next_before` of the page before. */
    "before"?: number;
    /** Default: `50`. */
    "limit"?: number;
  }, options?: CallOptions): Promise<{
    "members": Array<Account>;
    "next_before": number | null;
  }>;

  /** Read a member, and count the texts that they have now: `GET /{server}/administration/members/{pers_no}`. For an administrator, with `Httpkom-Privileges: raised`. */
  readAccount(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
  }, options?: CallOptions): Promise<{
    "pers_no": number;
    "pers_name": string;
    "creation_time": string;
    "last_login": string;
    /** Deleted ones too. */
    "created_texts": number;
    "is_administrator": boolean;
    /** Locked through this gateway, and not logged in since. */
    "is_locked": boolean;
    "existing_texts": number;
  }>;

  /** Lock a person's account, and end their sessions in every client: `POST /{server}/persons/{pers_no}/lock`. For an administrator, with `Httpkom-Privileges: raised`. A password link opens the account again. */
  lockPerson(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** The administrator's own. */
    "passwd": string;
  }, options?: CallOptions): Promise<void>;

  /** Delete a person's texts, newest first: `DELETE /{server}/persons/{pers_no}/texts/`. For an administrator, with `Httpkom-Privileges: raised`. Send it again while `has_more` is true. Letters go too, but not the user area or anonymous texts. */
  deletePersonTexts(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** Default: `250`. */
    "limit"?: number;
  }, options?: CallOptions): Promise<{
    "deleted": number;
    "has_more": boolean;
  }>;

  /** Read the state of the server, the index, push and backups: `GET /{server}/administration/state`. For an administrator, with `Httpkom-Privileges: raised`. */
  readClubState(input?: Record<string, never>, options?: CallOptions): Promise<ClubState>;

  /** List a person's memberships: `GET /{server}/persons/{pers_no}/memberships/`. */
  listMemberships(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** Only those with unread texts. Default: `false`. */
    "unread"?: boolean;
    /** Also the passive ones. Default: `false`. */
    "passive"?: boolean;
    /** How many of the matching entries to skip. Default: `0`. */
    "first"?: number;
    /** By default 100, or all with `unread`. */
    "no-of-memberships"?: number;
  }, options?: CallOptions): Promise<{
    "memberships": Array<Membership>;
    "has_more": boolean;
  }>;

  /** Read a membership: `GET /{server}/persons/{pers_no}/memberships/{conf_no}`. */
  readMembership(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** A conference's number. */
    "conf_no": number;
  }, options?: CallOptions): Promise<Membership>;

  /** Join a conference: `PUT /{server}/persons/{pers_no}/memberships/{conf_no}`. For another person this is an invitation unless `type` says otherwise, and takes no `no_of_unread`. */
  join(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** A conference's number. */
    "conf_no": number;
    /** Default: `100`. */
    "priority"?: number;
    /** By default first, or for another person last. */
    "where"?: number;
    "type"?: {
      "invitation"?: 0 | 1;
    };
    /** Leave this many of the last texts unread. */
    "no_of_unread"?: number;
  }, options?: CallOptions): Promise<void>;

  /** Change a membership: `PATCH /{server}/persons/{pers_no}/memberships/{conf_no}`. Set `passive` to go passive, and clear `invitation` to accept one. */
  changeMembership(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** A conference's number. */
    "conf_no": number;
    "priority"?: number;
    "position"?: number;
    "type"?: {
      "invitation"?: 0 | 1;
      "passive"?: 0 | 1;
      "secret"?: 0 | 1;
      "passive_message_invert"?: 0 | 1;
    };
  }, options?: CallOptions): Promise<void>;

  /** Leave a conference: `DELETE /{server}/persons/{pers_no}/memberships/{conf_no}`. */
  leave(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** A conference's number. */
    "conf_no": number;
  }, options?: CallOptions): Promise<void>;

  /** List a conference's members: `GET /{server}/conferences/{conf_no}/members/`. */
  listMembers(input: {
    /** A conference's number. */
    "conf_no": number;
    /** How many of the matching entries to skip. Default: `0`. */
    "first"?: number;
    /** Default: `100`. */
    "no-of-memberships"?: number;
    /** The same as `no-of-memberships`. */
    "no-of-members"?: number;
  }, options?: CallOptions): Promise<{
    "members": Array<Member>;
    "has_more": boolean;
  }>;

  /** Count the unread texts in each conference: `GET /{server}/persons/current/overview`. The conferences that have any, in reading order. */
  readOverview(input?: {
    /** Count and list up to this many texts in each. */
    "texts"?: number;
  }, options?: CallOptions): Promise<{
    "conferences": Array<UnreadConference>;
  }>;

  /** Read the next unread texts, in reading order: `GET /{server}/persons/current/unread-texts`. Conferences go by priority, then position. In each comes the oldest unread text, then its unread footnotes and comments, depth first. No text comes before an unread text that it comments on. A page may be short or empty before the end. Marks nothing as read. */
  listUnreadTexts(input?: {
    /** Default: `20`. */
    "limit"?: number;
    /** Only the texts that are unread in this conference. */
    "conf_no"?: number;
    /** From the page before. */
    "cursor"?: string;
    /** `all` shows every aux-item, not only those that a reader usually wants. Default: `"default"`. */
    "aux"?: "default" | "all";
  }, options?: CallOptions): Promise<{
    "texts": Array<Text>;
    "has_more": boolean;
    /** The next page's `cursor`. Null at the end. */
    "next": string | null;
  }>;

  /** List the unread texts in every conference: `GET /{server}/persons/{pers_no}/memberships/unread/`. */
  listUnread(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
  }, options?: CallOptions): Promise<{
    "list": Array<Unread>;
  }>;

  /** List the unread texts in one conference: `GET /{server}/persons/{pers_no}/memberships/{conf_no}/unread`. */
  readUnread(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** A conference's number. */
    "conf_no": number;
  }, options?: CallOptions): Promise<Unread>;

  /** Leave only a conference's last texts unread: `POST /{server}/persons/current/memberships/{conf_no}/unread`. Give `no_of_unread`, or `since` for the texts that came at or after a time. */
  setUnread(input: {
    /** A conference's number. */
    "conf_no": number;
    /** Leave this many of the last texts unread. */
    "no_of_unread"?: number;
    /** An ISO 8601 date or time. UTC unless it says. */
    "since"?: string | Date;
  }, options?: CallOptions): Promise<void>;

  /** Mark a text as read: `PUT /{server}/texts/{text_no}/read-marking`. In each of its conferences where the person is a member. */
  markAsRead(input: {
    /** A text's number. */
    "text_no": number;
    /** In this conference only. */
    "conf_no"?: number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
  }, options?: CallOptions): Promise<void>;

  /** Mark a text as unread: `DELETE /{server}/texts/{text_no}/read-marking`. */
  markAsUnread(input: {
    /** A text's number. */
    "text_no": number;
    /** The text's `creation_time`. If another text has its number now, the answer is `NoSuchText`. */
    "creation_time"?: string;
  }, options?: CallOptions): Promise<void>;

  /** Mark many texts as read or unread: `POST /{server}/texts/read-markings`. Skips those that are gone. A tree that is too large for one request gives `next`: repeat the request with that as `cursor`. */
  markMany(input: {
    /** From the page before. */
    "cursor"?: string;
    "text_nos": Array<number>;
    /** Default: `true`. */
    "read"?: boolean;
    /** Also all that is below each of them. Default: `false`. */
    "tree"?: boolean;
  }, options?: CallOptions): Promise<void>;

  /** Mark a text as read in one conference: `PUT /{server}/conferences/{conf_no}/texts/{local_no}/read-marking`. */
  markAsReadIn(input: {
    /** A conference's number. */
    "conf_no": number;
    /** A text's number in the conference. */
    "local_no": number;
  }, options?: CallOptions): Promise<void>;

  /** List the clients' settings blocks: `GET /{server}/persons/{pers_no}/user-area/`. */
  listBlocks(input?: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
  }, options?: CallOptions): Promise<{
    "blocks": Array<{
      "name": string;
      /** In stored bytes. */
      "size": number;
      "etag": string;
    }>;
  }>;

  /** Read one client's settings: `GET /{server}/persons/{pers_no}/user-area/{block}`. As JSON if the block is that, else as plain text, with an `ETag`. `Accept: application/octet-stream` gives the stored bytes. */
  readBlock(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** The name of a client's block. */
    "block": string;
  }, options?: CallOptions): Promise<Response>;

  /** Store one client's settings: `PUT /{server}/persons/{pers_no}/user-area/{block}`. Only in one's own area. `application/octet-stream` is stored as it is. Text keeps the block's encoding. Other clients' blocks survive byte for byte. The reply has the new `ETag`.

Some blocks hold strings that are counted in bytes, such as `7H"Läser"`, which a change of encoding
would break. When you change the length of such a string, change its count too. The first row that
fits decides how text is saved:

| The body | Is stored |
| --- | --- |
| Is what `GET` gives | As before |
| Is not UTF-8, or has counts that are right in UTF-8 | As it came |
| Is for `common`, `elisp`, `WWW-kom` or `rkom` | As Latin-1; any other character is a 400 |
| Fits Latin-1, and has counts that are right in Latin-1 | As Latin-1 |
| Fits Latin-1, the old block is Latin-1, and both or neither are JSON | As Latin-1 |
| Anything else | As it came | */
  saveBlock(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** The name of a client's block. */
    "block": string;
    /** Bytes are stored exactly. */
    "body": string | Uint8Array;
  }, options?: CallOptions): Promise<void>;

  /** Remove one client's settings: `DELETE /{server}/persons/{pers_no}/user-area/{block}`. Only in one's own area. */
  deleteBlock(input: {
    /** A person's number, or `current`. Default: `"current"`. */
    "pers_no"?: number | "current";
    /** The name of a client's block. */
    "block": string;
  }, options?: CallOptions): Promise<void>;

  /** Follow what happens, as Server-Sent Events: `GET /{server}/sessions/current/events`. For a browser's `EventSource`. Each event is named as its asynchronous message. The stream never ends, so it cannot be tried from this page. */
  followEvents(input?: {
    /** Also send `login`, `logout` and `i-am-on`. Default: `false`. */
    "presence"?: boolean;
    /** The client confirms messages. With no event to resume after, start with those that it has not. Default: `false`. */
    "confirms"?: boolean;
    /** Resume after this event. Ignored if the header `Last-Event-ID` is sent too. */
    "after"?: number;
  }, options?: CallOptions): Promise<Response>;

  /** Confirm that events have arrived: `POST /{server}/sessions/current/events/received`. A kept session stores each message until this, or a stream that resumes, names it or a later event. An id that the session has not given out is ignored. */
  confirmEvents(input: {
    "id": number;
  }, options?: CallOptions): Promise<void>;

  /** Make Protocol A calls over a WebSocket: `GET /websocket`. Send `{"protocol": "a", "ref_no": 1, "request": "78 6"}`, and get `{protocol, ref_no, reply}` or `{ref_no, error}`. The protocol `echo` returns its request. */
  openWebSocket(input?: Record<string, never>, options?: CallOptions): Promise<WebSocket>;

  /** Get the gateway's key for Web Push: `GET /{server}/push-key`. In base64url, for `pushManager.subscribe`. If it has changed, subscribe again. */
  readPushKey(input?: Record<string, never>, options?: CallOptions): Promise<{
    "public_key": string;
  }>;

  /** Have this session's news pushed to a device: `PUT /{server}/sessions/current/push`. Takes the browser's `PushSubscription` as JSON. The session must be a kept one. */
  subscribeToPush(input: {
    "endpoint": string;
    "keys": {
      "p256dh": string;
      "auth": string;
    };
    /** Default: `["messages","letters","comments"]`. */
    "about"?: Array<"messages" | "letters" | "comments">;
  }, options?: CallOptions): Promise<void>;

  /** End this session's push subscription: `DELETE /{server}/sessions/current/push`. */
  unsubscribeFromPush(input?: Record<string, never>, options?: CallOptions): Promise<void>;

  /** List who is on: `GET /{server}/sessions/`. */
  listSessions(input?: Record<string, never>, options?: CallOptions): Promise<{
    "sessions": Array<Presence>;
  }>;

  /** Read one session in full: `GET /{server}/sessions/{session_no}`. */
  readSession(input: {
    /** A session's number. 0 is this one. */
    "session_no": number;
  }, options?: CallOptions): Promise<SessionStatus>;

  /** Put the person's privileges to use on this session: `PUT /{server}/sessions/current/privileges`. 255 enables them all, and 0 none. It gives nobody a privilege that they lack. */
  enablePrivileges(input: {
    "level": number;
  }, options?: CallOptions): Promise<void>;

  /** Set what others see this session doing: `PUT /{server}/sessions/current/doing`. */
  setDoing(input: {
    "text": string;
  }, options?: CallOptions): Promise<void>;

  /** Send a live message: `POST /{server}/messages/`. To a person or a conference. Conference 0 is everyone on the server. */
  sendMessage(input: {
    "recipient": {
      "conf_no": number;
    };
    /** Latin-1. Typographic quotes, dashes and ellipses are made plain. */
    "text": string;
  }, options?: CallOptions): Promise<void>;

  /** Read the server's version and special conferences: `GET /{server}/server/info`. */
  readServerInfo(input?: Record<string, never>, options?: CallOptions): Promise<ServerInfo>;

  /** Change the message of the day or the special conferences: `PATCH /{server}/server/info`. Needs an administrator's privileges, enabled. Text 0 removes the message. The server checks all its settings whenever a special conference changes. If the message of the day has been deleted, the gateway then sets it to 0. If another special conference has been deleted, the reply is a 409 that names the field to change as well. */
  changeServerInfo(input?: {
    "conf_pres_conf"?: number;
    "pers_pres_conf"?: number;
    "motd_conf"?: number;
    "kom_news_conf"?: number;
    "motd_of_lyskom"?: number;
  }, options?: CallOptions): Promise<void>;

  /** Read the server's time, start time and counts: `GET /{server}/server/status`. */
  readServerStatus(input?: Record<string, never>, options?: CallOptions): Promise<ServerStatus>;

  /** Read how large a text or a file may be: `GET /{server}/server/limits`. */
  readServerLimits(input?: Record<string, never>, options?: CallOptions): Promise<{
    /** The bytes of subject, line feed and body that both the server and, in base64, the gateway take. */
    "text_length": number;
  }>;

  /** Have the server save its database: `POST /{server}/server/sync`. Needs an administrator's privileges, enabled, unless the server lets anyone. */
  syncServer(input?: Record<string, never>, options?: CallOptions): Promise<void>;

  /** List the LysKOM servers: `GET /`. A request that accepts `text/html` gets a 302 to the first server's web client. */
  listServers(input?: Record<string, never>, options?: CallOptions): Promise<
    Record<string, {
      "id": string;
      "sort_order": number;
      "name": string;
      "host": string;
      "port": number;
    }>
  >;

  /** Check that the gateway is up: `GET /healthz`. It does not ask the LysKOM servers, since restarting the gateway would not mend them. */
  checkHealth(input?: Record<string, never>, options?: CallOptions): Promise<{
    "status": "ok";
  }>;

  /** Check that a LysKOM server answers, and has room for a session: `GET /{server}/healthz`. The answer may be three seconds old. */
  checkServerHealth(input?: Record<string, never>, options?: CallOptions): Promise<{
    "status": "ok";
  }>;

  /** Read the counters, as httpkom names them: `GET /stats`. Totals since the start. Of `httpkom.sessions.komsessions.*.last`, `connected` and `saved` count sessions opened, `deleted` those ended, and `active` those open now. */
  readStats(input?: Record<string, never>, options?: CallOptions): Promise<Record<string, number>>;

  /** Read the metrics, in Prometheus's format: `GET /metrics`. */
  readMetrics(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Fetch this reference as OpenAPI 3.1: `GET /openapi.json`. */
  readOpenApi(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Show this reference: `GET /docs`. */
  showReference(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Fetch the reference's script: `GET /docs/viewer.js`. */
  readViewerScript(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Fetch the reference's style sheet: `GET /docs/viewer.css`. */
  readViewerStyles(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Fetch the SDK, as one JavaScript module: `GET /sdk.js`. */
  readSdk(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Show the web client: `GET /{server}/app/`. */
  showApp(input?: Record<string, never>, options?: CallOptions): Promise<Response>;

  /** Fetch a file of the web client: `GET /{server}/app/{file}`. */
  readAppFile(input: {
    /** The name of one of the web client's files. */
    "file": string;
  }, options?: CallOptions): Promise<Response>;
}
