import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { Attachment, File } from "./file.tsx";
import { HtmlBody } from "./html_body.tsx";
import { isImage } from "./images.ts";
import { Linked } from "./linked.tsx";
import { blocksOf } from "./paragraphs.ts";
import { Picture } from "./picture.tsx";
import { mediaTypeOf } from "./summary.ts";

/** The types whose lines may be broken anew to fit the screen. */
const REFILLED_TYPES = ["text/x-kom-basic", "x-kom/basic", "x-kom/text"];

function Words({ body, type }: { body: string; type: string }): VNode {
  const blocks = useMemo(() => blocksOf(body, REFILLED_TYPES.includes(type)), [body]);
  return (
    <div class="prose">
      {blocks.map(({ kind, text }, index) =>
        kind === "table"
          ? <pre key={index} tabIndex={0}><Linked text={text} /></pre>
          : kind === "quote"
          ? (
            <blockquote key={index}>
              <Linked text={text} />
            </blockquote>
          )
          : (
            <p key={index}>
              <Linked text={text} />
            </p>
          )
      )}
    </div>
  );
}

/** A text's body, whatever its type, and its attachments. */
export function Content({ user, text }: { user: User; text: Text }): VNode {
  const type = mediaTypeOf(text);
  const { body, attachments = [] } = text;
  return (
    <div class="text-content">
      {isImage(text)
        ? <Picture user={user} text={text} />
        : typeof body !== "string"
        ? <File user={user} text={text} />
        : type === "text/html"
        ? <HtmlBody html={body} />
        : <Words body={body} type={type} />}
      {attachments.map((textNo) => <Attachment key={textNo} user={user} textNo={textNo} />)}
    </div>
  );
}
