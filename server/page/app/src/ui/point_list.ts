// Every standing touch, pace and failed lesion, in a table beside the map.

import { type MapPoint, isPace, isTouch, nameOf } from "../data/points";
import type { Showing } from "../map/showing";
import { bindChoice, bindSwitch, byId, html, setText, setVisible } from "./dom";
import { doubtOf, valueOf } from "./readings";

/** Rows come so many at a time, as a finished map has thousands. */
const PAGE_SIZE = 200;

/** Touches by LAT, then paces from the best match down, then lesions. */
function bestFirst({ frame: { touches, paces, lesions }, scale }: Showing): MapPoint[] {
  return [
    ...[...touches].sort((a, b) => scale.timeOf(a) - scale.timeOf(b)),
    ...[...paces].sort((a, b) => b.match - a.match),
    ...lesions,
  ];
}

function newestFirst({ frame: { touches, paces, lesions, lastPace } }: Showing): MapPoint[] {
  const kinds = lastPace ? [lesions, paces, touches] : [lesions, touches, paces];
  return kinds.flatMap((points) => [...points].reverse());
}

export class PointList {
  private readonly table = byId("point-rows", HTMLElement);
  private showing: Showing | undefined;
  private order = newestFirst;
  private rowCount = PAGE_SIZE;

  constructor(private readonly onPick: (point: MapPoint) => void) {
    bindSwitch("list-points", false, (on) => {
      setVisible("points", on);
      this.draw();
    });
    bindChoice("point-order", (order) => {
      this.order = order === "best" ? bestFirst : newestFirst;
      this.rowCount = PAGE_SIZE;
      this.draw();
    });
    byId("more-points", HTMLElement).addEventListener("click", () => {
      this.rowCount += PAGE_SIZE;
      this.draw();
    });
  }

  show(showing: Showing): void {
    this.showing = showing;
    this.draw();
  }

  private draw(): void {
    const { showing, table } = this;
    if (!showing || byId("points", HTMLElement).hidden) return;
    const focused = table.contains(document.activeElement) && document.activeElement?.textContent;
    const points = this.order(showing);
    table.replaceChildren(...points.slice(0, this.rowCount).map((one) => this.rowOf(one, showing)));
    // The rows are new, and someone at the keyboard must not lose their place.
    [...table.querySelectorAll("button")]
      .find(({ textContent }) => textContent === focused)
      ?.focus({ preventScroll: true });
    setVisible("more-points", points.length > this.rowCount);
    setText("more-points", `Show more (${points.length - this.rowCount} left)`);
  }

  private rowOf(point: MapPoint, { frame, scale, picked }: Showing): Element {
    const doubt = doubtOf(point, frame);
    const beat = isTouch(point) ? String(frame.beatOf(point)) : "";
    const value = (isTouch(point) || isPace(point) ? "" : "r ") + valueOf(point, scale);
    const note = [doubt.split(":")[0], point.label].filter(Boolean).join(" · ");
    const row = html(
      "tr",
      { class: doubt ? "doubted" : "", title: doubt, "aria-current": String(point === picked) },
      html("th", { scope: "row" }, html("button", { type: "button" }, nameOf(point))),
      html("td", {}, beat),
      html("td", {}, value),
      html("td", { dir: "auto" }, note),
    );
    row.addEventListener("click", () => this.onPick(point));
    return row;
  }
}
