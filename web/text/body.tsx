import type { VNode } from "preact";
import type { Text } from "../sdk.ts";
import { HtmlBody, isHtml, type MailPictures } from "./html_body.tsx";
import { PlainBody } from "./plain_body.tsx";

interface BodyProps {
  text: Text;
  asWritten: boolean;
  pictures: MailPictures;
}

/** The words of a text whose content is text. As written, HTML is its source. */
export function Body({ text, asWritten, pictures }: BodyProps): VNode {
  const { text_no, content_type } = text;
  const body = text.body ?? "";
  return isHtml(text) && !asWritten
    ? <HtmlBody key={text_no} html={body} pictures={pictures} />
    : (
      <PlainBody
        key={text_no}
        body={body}
        contentType={content_type}
        textNo={text_no}
        asWritten={asWritten}
      />
    );
}
