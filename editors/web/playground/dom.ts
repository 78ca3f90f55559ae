// Builds the page's parts. A string is always text here, never markup, except in `engineHtml`.

type Child = Node | string | null | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null && child !== undefined));
  return made;
}

export function button(className: string, label: Child | Child[], onClick: () => void): HTMLButtonElement {
  const made = element("button", className, ...[label].flat());
  made.addEventListener("click", onClick);
  return made;
}

/** For HTML that the worker rendered, in which all of the user's text is escaped. */
export function engineHtml(html: string): DocumentFragment {
  const template = document.createElement("template");
  template.innerHTML = html;
  return template.content;
}

export function find<T extends Element>(selector: string, type: new () => T): T {
  const found = document.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

export function byId(id: string): HTMLElement {
  return find(`#${id}`, HTMLElement);
}

export function setText(target: HTMLElement, text: string, className: string): void {
  // A screen reader announces a status again whenever it is written.
  if (target.textContent !== text) target.textContent = text;
  target.className = className;
}

/** A message of the engine, with what it has between backticks as code. */
export function withCode(message: string): Child[] {
  const parts = message.split("`");
  const isPaired = parts.length % 2 === 1 && !message.includes("``");
  return isPaired ? parts.map((part, index) => (index % 2 ? element("code", "", part) : part)) : [message];
}

export function counted(count: number, noun: string): string {
  return `${String(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
