// Elements are built here and given text only as text, so no user's words are read as markup.

type Attributes = Record<string, string | number>;

/** The element of index.html with this id. */
export function byId<T extends Element>(id: string, type: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no ${type.name} #${id}`);
  return element;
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

function filled(element: Element, attributes: Attributes, children: (Node | string)[]): Element {
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

export function html(tag: string, attributes: Attributes, ...children: (Node | string)[]): Element {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes, ...children: (Node | string)[]): Element {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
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

export function pixelsPerRem(): number {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}
