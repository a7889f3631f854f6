// The user's choices of what the map shows.

import { COLOUR_BLIND, type Palette, RAINBOW, type Range, type Span } from "../map/lat_scale";
import { bindChoice, bindSwitch, byId, html, setVisible, showChoice, within } from "./dom";

const COLOUR_BLIND_KEY = "nexttouch.colour-blind";

export interface Display {
  layer: "activation" | "probability";
  range: Range;
  palette: Palette;
  showsTouches: boolean;
  showsPath: boolean;
  showsNumbers: boolean;
  hiddenChambers: ReadonlySet<string>;
}

/** A browser may deny storage, above all to a saved page. The choice then lasts for this visit. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

export class Controls {
  /** Replaced whole at each change. */
  display: Display = {
    layer: "activation",
    range: undefined,
    palette: RAINBOW,
    showsTouches: true,
    showsPath: false,
    showsNumbers: true,
    hiddenChambers: new Set(),
  };
  private onChange: (() => void) | undefined;
  private offered = "";

  constructor(onChange: () => void) {
    bindChoice("layer", (layer) => this.change({ layer: layer as Display["layer"] }));
    bindChoice("range", (ms) => this.change({ range: ms ? Number(ms) : undefined }));
    bindSwitch("show-touches", true, (on) => this.change({ showsTouches: on }));
    bindSwitch("show-numbers", true, (on) => this.change({ showsNumbers: on }));
    bindSwitch("show-path", false, (on) => this.change({ showsPath: on }));
    bindSwitch("two-views", true, (on) => setVisible("second-view", on));
    bindSwitch("colour-blind", storage()?.getItem(COLOUR_BLIND_KEY) === "true", (on) => {
      storage()?.setItem(COLOUR_BLIND_KEY, String(on));
      this.change({ palette: on ? COLOUR_BLIND : RAINBOW });
    });
    const menu = byId("display-menu", HTMLDetailsElement);
    addEventListener("pointerdown", ({ target }) => {
      if (target instanceof Node && !menu.contains(target)) menu.open = false;
    });
    this.onChange = onChange;
  }

  /** Takes a span that was dragged on the colour bar. */
  setSpan(span: Span): void {
    showChoice("range", undefined);
    this.change({ range: span });
  }

  /** A dragged span is in one session's times, and means nothing in the next. */
  forgetSpan(): void {
    if (typeof this.display.range !== "object") return;
    showChoice("range", "");
    this.display = { ...this.display, range: undefined };
  }

  /** Paces alone give no times, so the wall can show only where the source may be. */
  offerLayers(lacksTimes: boolean): void {
    within(document, "#layer [value=activation]", HTMLButtonElement).disabled = lacksTimes;
    showChoice("layer", lacksTimes ? "probability" : this.display.layer);
    setVisible("range", !lacksTimes);
  }

  /** Gives each chamber a switch, if there are several. */
  offerChambers(names: string[]): void {
    if (JSON.stringify(names) === this.offered) return;
    this.offered = JSON.stringify(names);
    const switches = names.map((name) => {
      const shown = String(!this.display.hiddenChambers.has(name));
      const attributes = { type: "button", class: "tick", "aria-pressed": shown };
      const button = html("button", attributes, html("bdi", {}, name));
      button.addEventListener("click", () => {
        const hiddenChambers = new Set(this.display.hiddenChambers);
        if (!hiddenChambers.delete(name)) hiddenChambers.add(name);
        button.setAttribute("aria-pressed", String(!hiddenChambers.has(name)));
        this.change({ hiddenChambers });
      });
      return button;
    });
    byId("chambers", HTMLElement).replaceChildren(...(names.length > 1 ? switches : []));
  }

  private change(choice: Partial<Display>): void {
    this.display = { ...this.display, ...choice };
    this.onChange?.();
  }
}
