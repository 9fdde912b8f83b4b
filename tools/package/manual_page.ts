import { flagDescriptions } from "../../lib/config/command_line.ts";
import { VERSION } from "../../lib/version.ts";

const escaped = (text: string): string => text.replaceAll("\\", "\\e").replaceAll("-", "\\-");

/** httpkom(1), in roff. Its options come from the table that `--help` shows. */
export function manualPage(date: Date): string {
  const options = flagDescriptions().map(([flag, meaning]) =>
    `.TP\n.B ${escaped(flag)}\n\\&${escaped(meaning)}.`
  );
  return String.raw`.TH HTTPKOM 1 ${date.toISOString().slice(0, 10)} "httpkom-deno ${VERSION}"
.nh
.ad l
.SH NAME
httpkom \- HTTP gateway and web client for LysKOM
.SH SYNOPSIS
.B httpkom
.RI [ options ]
.SH DESCRIPTION
.B httpkom
holds connections to LysKOM servers, and offers them as JSON over HTTP and through a web client.
It runs with only those of Deno's permissions that its settings need.
.PP
Without \fB\-\-config\fR, \fB\-\-server\fR or \fB\-\-own\-server\fR, it reads \fI/etc/httpkom.cfg\fR.
The service \fBhttpkom.service\fR runs it in that way.
.SH OPTIONS
${options.join("\n")}
.SH SIGNALS
SIGTERM and SIGINT finish the requests in flight and stop the gateway.
SIGHUP reopens the log file.
.SH EXIT STATUS
0 after a clean stop, 1 if a check fails, and 2 if the gateway cannot start, or a backup or a restore fails.
.SH FILES
.TP
.I /etc/httpkom.cfg
The settings.
.TP
.I /etc/httpkom/
The key for push notifications, and the password of the search index's person.
.TP
.I /var/lib/httpkom/
An own server's database, kept sessions and the search index.
.TP
.I /var/backups/httpkom/
An own server's backups, if \fBhttpkom\-backup.timer\fR is enabled.
.SH SEE ALSO
.I /usr/share/doc/httpkom\-deno/docs/operator\-guide.md
`;
}
