// Elements are built here and given text only as text, so no user's words are read as markup.

type Attributes = Record<string, string | number>;
type Child = Node | string;
export type Row = [name: string, value: string | undefined, style?: string];

export function within<T extends Element>(
  root: ParentNode,
  selector: string,
  type: new () => T,
): T {
  const element = root.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`The page has no ${type.name} ${selector}`);
  return element;
}

/** The element of index.html with this id. */
export function byId<T extends Element>(id: string, type: new () => T): T {
  return within(document, `#${id}`, type);
}

export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

/** Leaves equal text alone, which keeps a selection and spares a screen reader the repeat. */
export function setText(id: string, text: string): void {
  const element = byId(id, Element);
  if (element.textContent !== text) element.textContent = text;
}

export function setVisible(id: string, visible: boolean): void {
  byId(id, HTMLElement).hidden = !visible;
}

function filled<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

export function html(tag: string, attributes: Attributes, ...children: Child[]): HTMLElement {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): Element {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Centred on its y. Chromium misplaces `dominant-baseline` at a font size of under one unit. */
export function svgText(attributes: Attributes, text: string): Element {
  return svg("text", { ...attributes, dy: ".35em" }, text);
}

/** Makes a button a switch, and tells `onChange` its state now and after each press. */
export function bindSwitch(id: string, initial: boolean, onChange: (on: boolean) => void): void {
  const button = byId(id, HTMLButtonElement);
  const set = (on: boolean): void => {
    button.setAttribute("aria-pressed", String(on));
    onChange(on);
  };
  button.addEventListener("click", () => set(button.getAttribute("aria-pressed") !== "true"));
  set(initial);
}

/** Shows which button of a choice is pressed. With no `value`, none is. */
export function showChoice(id: string, value: string | undefined): void {
  for (const button of byId(id, HTMLElement).querySelectorAll("button")) {
    button.setAttribute("aria-pressed", String(button.value === value));
  }
}

/** Makes the buttons in an element a choice of one, and tells `onChange` the value pressed. */
export function bindChoice(id: string, onChange: (value: string) => void): void {
  for (const button of byId(id, HTMLElement).querySelectorAll("button")) {
    button.addEventListener("click", () => {
      showChoice(id, button.value);
      onChange(button.value);
    });
  }
}

/** Fills a description list with the rows that have a value. A third part names a row's style. */
export function setRows(id: string, rows: Row[]): void {
  const filledRows = rows.flatMap(([name, value, style = ""]) =>
    value === undefined
      ? []
      : html("div", { class: style }, html("dt", {}, name), html("dd", { dir: "auto" }, value)),
  );
  byId(id, HTMLElement).replaceChildren(...filledRows);
}

export function pixelsPerRem(): number {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}
