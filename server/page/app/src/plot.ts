// Earliest LAT and the 95% radius against touches, as two strips over one axis.

import { byId, svg } from "./dom";
import type { Progress } from "./history";
import { signed } from "./words";

// In the units of the plot's viewBox.
const LEFT = 52;
const RIGHT = 392;
const STRIP_HEIGHT = 68;
const AXIS_Y = 238;

interface Strip {
  title: string;
  style: string;
  top: number;
  value: (progress: Progress) => number | undefined;
  /** Where the axis starts, if not at the least value. */
  floor?: number;
}

const STRIPS: Strip[] = [
  { title: "Earliest LAT, ms", style: "earliest", top: 32, value: (p) => p.earliestMs },
  { title: "95% radius, mm", style: "radius", top: 148, value: (p) => p.radiusMm, floor: 0 },
];

function drawStrip(strip: Strip, all: Progress[], now: Progress | undefined): Element {
  const { top, value } = strip;
  const bottom = top + STRIP_HEIGHT;
  const group = svg(
    "g",
    { class: strip.style },
    svg("text", { class: "title", x: LEFT, y: top - 19 }, strip.title),
    ...[top, bottom].map((y) => svg("line", { x1: LEFT, x2: RIGHT, y1: y, y2: y })),
  );
  const values = all.flatMap((progress) => value(progress) ?? []);
  if (values.length === 0) {
    group.append(svg("text", { x: LEFT, y: (top + bottom) / 2 }, "none"));
    return group;
  }

  const low = strip.floor ?? Math.floor(values.reduce((a, b) => Math.min(a, b)));
  const high = Math.ceil(values.reduce((a, b) => Math.max(a, b), low + 1));
  const touchesTaken = all.at(-1)?.touchesTaken ?? 1;
  const place = (progress: Progress | undefined): { cx: number; cy: number } | undefined => {
    const known = progress && value(progress);
    if (!progress || known === undefined) return undefined;
    return {
      cx: LEFT + ((RIGHT - LEFT) * progress.touchesTaken) / touchesTaken,
      cy: bottom - (STRIP_HEIGHT * (known - low)) / (high - low),
    };
  };

  const line = all
    .flatMap((progress) => place(progress) ?? [])
    .map(({ cx, cy }) => `${cx.toFixed(1)} ${cy.toFixed(1)}`);
  group.append(
    svg("text", { class: "tick", x: LEFT - 8, y: top }, signed(high)),
    svg("text", { class: "tick", x: LEFT - 8, y: bottom }, signed(low)),
    svg("path", { d: `M${line.join("L")}` }),
  );
  const marker = place(now);
  if (marker) group.append(svg("circle", { ...marker, r: 6 }));
  return group;
}

/** Draws the whole session, with a dot at the step on show. */
export function showPlot(all: Progress[], now: Progress | undefined): void {
  byId("plot", SVGElement).replaceChildren(
    ...STRIPS.map((strip) => drawStrip(strip, all, now)),
    svg("text", { x: LEFT, y: AXIS_Y }, "0"),
    svg("text", { x: (LEFT + RIGHT) / 2, y: AXIS_Y, "text-anchor": "middle" }, "touches taken"),
    svg("text", { class: "tick", x: RIGHT, y: AXIS_Y }, String(all.at(-1)?.touchesTaken ?? "")),
  );
}
