// What is marked on the map, and what each mark is called.

import type { Vector3 } from "three";

import { type PlacedZone, toVector } from "../data/history";
import type { Point } from "../data/types";
import { millimetres, percent } from "../ui/words";
import { LOOK_ARROW_MM } from "./aiming";
import type { Scenery } from "./scenery";
import { footOf } from "./surface";

/** Of zones, and of doubts about the shell. */
const MAX_MARKED_BALLS = 12;

export type MarkKind =
  | "target"
  | "source"
  | "breakthrough"
  | "other-focus"
  | "zone"
  | "shell-doubt"
  | "truth"
  | "picked";

export interface Mark {
  kind: MarkKind;
  place: Vector3;
  name?: string;
  /** Said after the name, in smaller letters. */
  remark?: string;
  /** A further class for the style sheet. */
  style?: string;
  /** A ball round the place. */
  radiusMm?: number;
  /** The ball may reach this much further. */
  marginMm?: number;
  /** A dotted line runs to here. */
  tether?: Vector3;
  /** An arrow points to here. */
  arrowTip?: Vector3;
}

function targetMark({ advice, frame, surface }: Scenery): Mark | undefined {
  const place = advice.target;
  if (!place) return undefined;
  if (!frame.proposal?.beyondAnatomy) return { kind: "target", place, name: "Next" };
  const tether = footOf(place, surface?.chambers ?? [])?.place;
  return {
    kind: "target",
    place,
    name: "Next",
    remark: "off the shell on purpose",
    style: "beyond",
    tether,
  };
}

/** Only a finding is called the source. */
function sourceMark({ advice: { source, radiusMm, located } }: Scenery): Mark | undefined {
  const guess = radiusMm === undefined ? "Earliest" : "Best guess";
  const [name, style] = located ? ["Source", "located"] : [guess, undefined];
  return source && { kind: "source", place: source, name, style, radiusMm };
}

function breakthroughMark({ advice: { breakthrough } }: Scenery): Mark | undefined {
  if (!breakthrough) return undefined;
  const { place, lookDirection } = breakthrough;
  const arrowTip = place.clone().addScaledVector(lookDirection, LOOK_ARROW_MM);
  return { kind: "breakthrough", place, name: "Breakthrough", arrowTip };
}

function otherFocusMark({ frame }: Scenery): Mark | undefined {
  const focus = frame.proposal?.otherFocus;
  if (!focus) return undefined;
  const [place, remark] = [toVector(focus.place), `${percent(focus.beatShare)} of beats`];
  return { kind: "other-focus", place, name: "Second focus", remark, radiusMm: focus.radius95Mm };
}

/** Whether the mark is its ball, and not a point with a doubt round it. */
export function isRegion({ kind }: Mark): boolean {
  return kind === "zone" || kind === "shell-doubt";
}

export function reachMm({ radiusMm = 0, marginMm = 0 }: Mark): number {
  return radiusMm + marginMm;
}

function zoneMark(zone: PlacedZone, { frame, advice }: Scenery): Mark {
  const { id, centre, radiusMm, label, predatesMove, doubtMm } = zone;
  const remarks = [
    predatesMove &&
      (doubtMm === undefined ? "from before the move" : `moved, ±${millimetres(doubtMm)}`),
    advice.source && frame.proposal?.sourceZoneIds.includes(id) && "holds the estimate",
  ];
  return {
    kind: "zone",
    place: toVector(centre),
    radiusMm,
    marginMm: doubtMm,
    name: label.trim() ? `Avoid: ${label}` : "Avoid",
    remark: remarks.filter(Boolean).join(", "),
    style: predatesMove ? "displaced" : undefined,
  };
}

function doubtMark({ centre, radiusMm }: { centre: Point; radiusMm: number }): Mark {
  return { kind: "shell-doubt", place: toVector(centre), radiusMm };
}

/** Those nearest to the advice get a mark each. The rest get an outline, which is cheaper. */
export function regionsOf(scenery: Scenery): { marked: Mark[]; outlined: Mark[] } {
  const { frame, advice } = scenery;
  const subject = advice.target ?? advice.source;
  const gapMm = (mark: Mark): number => (subject?.distanceTo(mark.place) ?? 0) - reachMm(mark);
  const nearestFirst = (marks: Mark[]): Mark[] => marks.sort((a, b) => gapMm(a) - gapMm(b));
  const zones = nearestFirst(frame.zones.map((zone) => zoneMark(zone, scenery)));
  const doubts = nearestFirst(frame.proposal?.anatomyFit?.doubts.map(doubtMark) ?? []);
  if (doubts[0]) doubts[0].name = "Shell in doubt";
  return {
    marked: [zones, doubts].flatMap((marks) => marks.slice(0, MAX_MARKED_BALLS)),
    outlined: [zones, doubts].flatMap((marks) => marks.slice(MAX_MARKED_BALLS)),
  };
}

/** The most important come first. */
export function marksOf(scenery: Scenery): Mark[] {
  const { picked, truth } = scenery;
  const marks: (Mark | undefined)[] = [
    picked && { kind: "picked", place: toVector(picked.position) },
    targetMark(scenery),
    sourceMark(scenery),
    breakthroughMark(scenery),
    otherFocusMark(scenery),
    truth && { kind: "truth", place: toVector(truth), name: "True source" },
    ...regionsOf(scenery).marked,
  ];
  return marks.filter((mark) => mark !== undefined);
}
