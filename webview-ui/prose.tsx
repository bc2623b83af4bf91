import DOMPurify from "dompurify";
import { marked } from "marked";
import type { VNode } from "preact";
import { useContext, useLayoutEffect, useRef } from "preact/hooks";
import { send } from "./host";
import { RunId } from "./parts";

const ALLOWED_TAGS = ["p", "br", "strong", "em", "code", "pre", "details", "summary"];
const DIFF_LINE = /^(?:$|(?:[-+ ]|@@)(?: |$))/;
/** "src/a.ts:14" or "src/a.ts:14-20". */
const PLACE =
  /(?<![\w./:-])((?:[\w.-]{1,80}\/){0,20}[\w-][\w.-]{0,80}\.[a-z]\w{0,9}):([1-9]\d{0,6})(?:-\d+)?/gi;

/** Renders a model's text. Its Markdown is already escaped, and only text formatting is allowed here too. */
export function Prose({ markdown }: { markdown: string }): VNode {
  const runId = useContext(RunId);
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const content = DOMPurify.sanitize(marked.parse(markdown, { async: false }), {
      ALLOWED_TAGS,
      ALLOWED_ATTR: [],
      ALLOW_DATA_ATTR: false,
      ALLOW_ARIA_ATTR: false,
      RETURN_DOM_FRAGMENT: true,
    });
    if (!content) return;
    linkPlaces(content, runId);
    colourDiffs(content);
    element.current?.replaceChildren(content);
  }, [markdown, runId]);
  return <div class="prose" ref={element} />;
}

/** A diff's lines wrap in a narrow panel, and then only colour tells them apart. */
function colourDiffs(content: DocumentFragment): void {
  for (const code of content.querySelectorAll("pre code")) {
    const lines = code.textContent.trimEnd().split("\n");
    if (!lines.every((line) => DIFF_LINE.test(line))) continue;
    const spans = lines.map((line) => {
      const className = `line ${line.startsWith("+") ? "added" : line.startsWith("-") ? "removed" : ""}`;
      return Object.assign(document.createElement("span"), { className, textContent: `${line}\n` });
    });
    code.replaceChildren(...spans);
  }
}

function linkPlaces(content: DocumentFragment, runId: string): void {
  const texts = [...content.querySelectorAll("p, p *")].flatMap((parent) =>
    [...parent.childNodes].filter((node) => node instanceof Text),
  );
  for (const text of texts) {
    // From the end, so that each split leaves the earlier offsets as they are.
    for (const { 0: whole, 1: path = "", 2: line, index } of [...text.data.matchAll(PLACE)].reverse()) {
      const label = text.splitText(index);
      label.splitText(whole.length);
      const link = Object.assign(document.createElement("button"), { className: "link", textContent: whole });
      link.addEventListener("click", () => send({ type: "open", runId, path, line: Number(line) }));
      label.replaceWith(link);
    }
  }
}
