import { createContext, type ComponentChildren, type VNode } from "preact";
import { useContext } from "preact/hooks";
import type { PanelRequest } from "../src/editor/panel/messages";
import { send } from "./host";

/** The id of the run that the page shows. */
export const RunId = createContext("");

type Command = Omit<Extract<PanelRequest, { type: "command" }>, "type" | "runId">;
type Cite = Omit<Extract<PanelRequest, { type: "cite" }>, "type" | "runId">;

/** `name` is a product icon's, such as "pass" or "loading~spin". */
export function Icon({ name }: { name: string }): VNode {
  return <span class={`codicon codicon-${name.replace("~", " codicon-modifier-")}`} aria-hidden="true" />;
}

export function CommandButton(
  props: Command & { look?: "primary" | "link"; children: ComponentChildren },
): VNode {
  const { look = "secondary", children, ...command } = props;
  const runId = useContext(RunId);
  return (
    <button class={look} onClick={() => send({ type: "command", runId, ...command })}>
      {children}
    </button>
  );
}

/** A link to the cited line, wherever that is by now. */
export function Citation({
  text,
  isLinked = true,
  ...cite
}: Cite & { text: string; isLinked?: boolean }): VNode {
  const runId = useContext(RunId);
  // A deep path would crowd out the finding, so its last folder stands for the rest.
  const [, path, rest] = /^(.*?)(:\d.*)?$/.exec(text.replace(/^.*\/(?=[^/]*\/[^/]*$)/, "")) ?? [];
  // Where that is still too wide, the path is cut and the line number stays whole.
  const short = (
    <>
      <span class="path">{path}</span>
      {rest}
    </>
  );
  if (!isLinked)
    return (
      <span class="place quiet" title={text}>
        {short}
      </span>
    );
  return (
    <button class="link place" title={text} onClick={() => send({ type: "cite", runId, ...cite })}>
      {short}
    </button>
  );
}

export function Notice({
  icon,
  children,
}: {
  icon: "info" | "warning" | "history";
  children: string;
}): VNode {
  return (
    <p class={`notice ${icon}`}>
      <Icon name={icon} />
      <span>{children}</span>
    </p>
  );
}

export function Lines({ lines }: { lines: readonly string[] }): VNode {
  return (
    <ul>
      {lines.map((line) => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  );
}

/** A collapsible section, which is left out when it is empty. */
export function Folded(props: {
  title: string;
  count: number;
  open?: boolean;
  children: ComponentChildren;
}): VNode | null {
  if (props.count === 0) return null;
  return (
    <details open={props.open}>
      <summary>
        <Icon name="chevron-right" />
        <h2>{props.title}</h2>
        <span class="count">{props.count}</span>
      </summary>
      {props.children}
    </details>
  );
}
