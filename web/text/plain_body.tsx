import type { RefObject, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { type Block, type LinesBlock, parsePlain, type PlainText, shownLines } from "./blocks.ts";
import { copyLines, shownTexts } from "./copy.ts";
import { useGrowing } from "./gradual.ts";
import { linesOf, runsOf } from "./lines.ts";
import { Linked } from "./linked.tsx";
import { PIECE_LENGTH, piecesOf } from "./pieces.ts";

/** What is shown at first: all of an ordinary text, and about a screen of a long one. */
function startOf(body: string): string {
  if (body.length <= 8000 && body.split("\n").length <= 200) return body;
  return body.slice(0, 1000).split("\n", 30).join("\n");
}

/** The width of a quotation's margin in body.css. */
const QUOTE_MARGIN_PX = 15;
const MOST_MEASURED = 60;
const MOST_CHILDREN = 40;

/** A text with longer lines than any terminal had was left to the reader's program to wrap. */
const WIDER_THAN_TERMINALS = /^.{133}/m;

let ruler: CanvasRenderingContext2D | undefined;

/** Whether any of the lines that a program broke is too long for the element. */
function isTooNarrow(element: HTMLElement, { source, blocks }: PlainText): boolean {
  const wrapped = shownLines(blocks).filter((line) => line.isWrapped).slice(0, MOST_MEASURED);
  if (wrapped.length === 0) return false;
  const { fontSize, fontFamily } = getComputedStyle(element);
  ruler ??= document.createElement("canvas").getContext("2d")!;
  ruler.font = `${fontSize} ${fontFamily}`;
  return wrapped.some(({ text, at }) => {
    const depth = source.slice(source.lastIndexOf("\n", at) + 1, at).split(">").length - 1;
    const needed = ruler!.measureText(text.trimEnd()).width + depth * QUOTE_MARGIN_PX;
    return needed > element.clientWidth;
  });
}

function useRefilling(element: RefObject<HTMLElement | null>, text: PlainText): boolean {
  const [refills, setRefills] = useState(false);
  useLayoutEffect(() => {
    const measure = (): void => setRefills(isTooNarrow(element.current!, text));
    measure();
    addEventListener("resize", measure);
    return () => removeEventListener("resize", measure);
  }, [text]);
  return refills;
}

interface Showing {
  textNo: number;
  refills: boolean;
  /** What starts after this place in the text is not shown yet. */
  reached: number;
}

function Lines(
  { block, textNo, refills, reached }: Showing & { block: LinesBlock },
): VNode {
  const pieces = useMemo(() => piecesOf(block.lines, refills), [block, refills]);
  const isCode = block.kind === "fixed";
  const shown = pieces.filter(({ at }) => at < reached).map(({ at, text, hang }) => (
    <span
      key={at}
      class={hang ? "hanging" : undefined}
      style={hang ? { "--hang": hang } : undefined}
    >
      <Linked text={text} isCode={isCode} textNo={textNo} />
    </span>
  ));
  return isCode ? <pre tabIndex={0}>{shown}</pre> : <p>{shown}</p>;
}

/** Preact and the browser go through all of an element's children when one is added. */
function inGroups(blocks: Block[]): Block[][] {
  let size = 1;
  while (blocks.length > size * MOST_CHILDREN) size *= MOST_CHILDREN;
  return runsOf(blocks, (_, index) => Math.floor(index / size));
}

function Blocks({ blocks, ...showing }: Showing & { blocks: Block[] }): VNode {
  const groups = useMemo(() => inGroups(blocks), [blocks]);
  // Preact skips an element that it is given again, so each step costs only what it adds.
  const finished = useMemo((): VNode[] => [], [blocks, showing.refills]);
  const shown = groups.filter(([{ at }]) => at < showing.reached).map((group, index) => {
    if (finished[index]) return finished[index];
    const [block] = group;
    const element = group.length > 1
      ? (
        <div key={index}>
          <Blocks blocks={group} {...showing} />
        </div>
      )
      : block.kind === "quote"
      ? (
        <blockquote key={index} dir="auto">
          <Blocks blocks={block.blocks} {...showing} />
        </blockquote>
      )
      : <Lines key={index} block={block} {...showing} />;
    if (groups[index + 1]?.[0].at < showing.reached) finished[index] = element;
    return element;
  });
  return <>{shown}</>;
}

function asOneBlock(body: string): PlainText {
  const lines = linesOf(body.trimEnd());
  return {
    source: lines.map(({ text }) => text).join("\n"),
    blocks: body.trim() ? [{ kind: "fixed", at: 0, lines }] : [],
  };
}

interface PlainBodyProps {
  body: string;
  contentType: string;
  textNo: number;
  /** Every character and line as it is stored, in a fixed width. */
  asWritten?: boolean;
}

export function PlainBody({ body, contentType, textNo, asWritten }: PlainBodyProps): VNode {
  const element = useRef<HTMLDivElement>(null);
  const start = useMemo(() => startOf(body), [body]);
  const grown = useGrowing(start.length, 2 * PIECE_LENGTH, body.length);
  const known = grown > start.length ? body : start;
  const text = useMemo(
    () => asWritten ? asOneBlock(known) : parsePlain(known, contentType),
    [known, contentType, asWritten],
  );
  const refills = useRefilling(element, text);
  useLayoutEffect(() => {
    shownTexts.set(element.current!, text);
    document.addEventListener("copy", copyLines);
  }, [text]);
  const wraps = asWritten && WIDER_THAN_TERMINALS.test(known);
  return (
    <div
      ref={element}
      class={`plain-body prose ${wraps ? "wraps" : ""}`}
      aria-busy={grown < body.length}
    >
      <Blocks
        blocks={text.blocks}
        textNo={textNo}
        refills={refills}
        reached={grown < body.length ? grown : Infinity}
      />
    </div>
  );
}
