// Earliest LAT and the 95% radius against beats, as two strips over one axis. Lengths are in rem.

import type { Change } from "../data/changes";
import type { Progress } from "../data/history";
import { byId, pixelsPerRem, setAttributes, svg, svgText } from "./dom";
import { signed } from "./words";

const LEFT = 2.4;
const RIGHT_MARGIN = 0.4;
const TITLE_HEIGHT = 2;
const AXIS_HEIGHT = 1.4;
/** With less than the least, the plot gives up its room. */
const STRIP_HEIGHT = { least: 1.5, most: 5.5 };

interface Strip {
  title: string;
  style: string;
  values: (number | undefined)[];
  /** Where the axis starts, if not at the least value. */
  floor?: number;
}

export class Plot {
  private readonly room = byId("progress", HTMLElement);
  private all: Progress[] = [];
  private now: Progress | undefined;
  private cyclic = false;

  constructor() {
    new ResizeObserver(() => this.draw()).observe(this.room);
  }

  /** Draws the whole session, with a dot at the step on show. In a cycle no reading is earliest. */
  show(all: Progress[], now: Progress | undefined, cyclic: boolean): void {
    Object.assign(this, { all, now, cyclic });
    this.draw();
  }

  private get beatsTaken(): number {
    return this.all.at(-1)?.beatsTaken ?? 0;
  }

  /** Up to the step on show, against its reference. Later steps keep their own. */
  private earliestTimesMs(): (number | undefined)[] {
    const shown = this.all.findIndex((progress) => progress === this.now);
    return this.all.map(({ earliest, changes }, i) => {
      const seenBy = i <= shown ? this.now?.changes : changes;
      return earliest && seenBy?.latMsOf(earliest);
    });
  }

  /** A line at each change that the step on show knows of, and at each that comes after it. */
  private changeMarks(spans: { top: number; bottom: number }[], right: number): Element[] {
    const [top, lastTop] = [spans[0]?.top ?? 0, spans.at(-1)?.top ?? 0];
    const marks = (kind: "slips" | "moves", name: string, y: number): Element[] => {
      const toCome = (change: Change): boolean => change.beatsBefore >= (this.now?.beatsTaken ?? 0);
      const known = this.now?.changes[kind] ?? [];
      const later = (this.all.at(-1)?.changes[kind] ?? []).filter(
        (change) => toCome(change) && known.every(({ step }) => step !== change.step),
      );
      return [...known, ...later].map(({ beatsBefore, declared }, i, all) => {
        // It lies between two beats.
        const x = this.xOf(Math.min(beatsBefore + 0.5, this.beatsTaken), right);
        const onLeft = x > (LEFT + right) / 2;
        const label = svgText(
          { class: onLeft ? "end" : "", x: x + (onLeft ? -0.3 : 0.3), y },
          name,
        );
        return svg(
          "g",
          { class: `change ${declared ? "declared" : "noticed"}` },
          ...spans.map((span) => svg("line", { x1: x, x2: x, y1: span.top, y2: span.bottom })),
          ...(i === all.length - 1 ? [label] : []),
        );
      });
    };
    return [...marks("slips", "reference", top + 0.6), ...marks("moves", "move", lastTop + 0.6)];
  }

  private xOf(beats: number, right: number): number {
    return LEFT + ((right - LEFT) * beats) / Math.max(this.beatsTaken, 1);
  }

  /** Those that have anything to show. */
  private strips(): Strip[] {
    const times = this.cyclic ? [] : this.earliestTimesMs();
    const radii = this.all.map(({ radiusMm }) => radiusMm);
    return [
      { title: "Earliest LAT, ms", style: "earliest", values: times },
      { title: "95% radius, mm", style: "radius", values: radii, floor: 0 },
    ].filter(({ values }) => values.some((value) => value !== undefined));
  }

  private draw(): void {
    const width = this.room.clientWidth / pixelsPerRem();
    const height = this.room.clientHeight / pixelsPerRem();
    const strips = this.strips();
    const pitch = Math.min(
      (height - AXIS_HEIGHT) / strips.length,
      STRIP_HEIGHT.most + TITLE_HEIGHT,
    );
    const plot = byId("plot", SVGElement);
    plot.replaceChildren();
    if (strips.length === 0 || pitch < STRIP_HEIGHT.least + TITLE_HEIGHT) return;

    const [right, y] = [width - RIGHT_MARGIN, height - 0.5];
    setAttributes(plot, { viewBox: `0 0 ${width} ${height}` });
    const spans = strips.map((strip, i) => {
      const bottom = height - AXIS_HEIGHT - pitch * (strips.length - 1 - i);
      return { strip, top: bottom - pitch + TITLE_HEIGHT, bottom };
    });
    plot.append(
      ...spans.map(({ strip, top, bottom }) => this.drawStrip(strip, top, bottom, right)),
      ...this.changeMarks(spans, right),
      svgText({ x: LEFT, y }, "0"),
      svgText({ x: (LEFT + right) / 2, y, "text-anchor": "middle" }, "beats taken"),
      svgText({ class: "end", x: right, y }, String(this.beatsTaken)),
    );
  }

  private drawStrip(strip: Strip, top: number, bottom: number, right: number): Element {
    const known = strip.values.filter((value) => value !== undefined);
    const low = strip.floor ?? Math.floor(known.reduce((a, b) => Math.min(a, b)));
    const high = Math.ceil(known.reduce((a, b) => Math.max(a, b), low + 1));
    const points = this.all.flatMap((progress, i) => {
      const value = strip.values[i];
      if (value === undefined) return [];
      const cx = this.xOf(progress.beatsTaken, right);
      const cy = bottom - ((bottom - top) * (value - low)) / (high - low);
      return { progress, cx, cy, follows: strip.values[i - 1] !== undefined };
    });
    // The line breaks at steps with no value. A stroke of no length shows a lone value as a dot.
    const line = points.map(({ cx, cy, follows }) => {
      const place = `${cx.toFixed(2)} ${cy.toFixed(2)}`;
      return follows ? `L${place}` : `M${place}h0`;
    });
    return svg(
      "g",
      { class: strip.style },
      svgText({ class: "title", x: LEFT, y: top - 0.85 }, strip.title),
      ...[top, bottom].map((y) => svg("line", { x1: LEFT, x2: right, y1: y, y2: y })),
      svgText({ class: "end", x: LEFT - 0.4, y: top }, signed(high)),
      svgText({ class: "end", x: LEFT - 0.4, y: bottom }, signed(low)),
      svg("path", { d: line.join("") }),
      ...points
        .filter(({ progress }) => progress === this.now)
        .map(({ cx, cy }) => svg("circle", { cx, cy, r: 0.27 })),
    );
  }
}
