export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

/** A new element. Strings among its children are text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function say(text: string, kind: "news" | "error" = "news"): void {
  Object.assign(byId("message"), { textContent: text, className: kind });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
