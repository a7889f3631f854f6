// What is marked on the map, and what each mark is called.

import type { Vector3 } from "three";

import { type PlacedZone, toVector } from "../data/history";
import { type PlacedLesion, nameOf } from "../data/points";
import type { Point } from "../data/types";
import { millimetres, percent } from "../ui/words";
import { LOOK_ARROW_MM } from "./aiming";
import type { Scenery } from "./scenery";
import { footOf } from "./surface";

/** Of zones, of lesions, and of doubts about the shell. */
const MAX_MARKED_BALLS = 12;
/** A circle of doubt this wide may leave the view, so it is tinted, and labelled with its size. */
const WIDE_DOUBT_MM = 20;

export type MarkKind =
  | "target"
  | "other-target"
  | "source"
  | "breakthrough"
  | "other-focus"
  | "seam"
  | "lesion"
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
  /** Whether a target is one to pace. */
  paced?: boolean;
  /** The name of the point that it marks, if any. */
  point?: string;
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
  const { target: place, pacing: paced } = advice;
  if (!place) return undefined;
  const name = paced ? "Next pace" : frame.paces.length > 0 ? "Next touch" : "Next";
  const mark: Mark = { kind: "target", place, name, paced };
  if (!advice.beyondAnatomy) return mark;
  const tether = footOf(place, surface?.chambers ?? [])?.place;
  return { ...mark, remark: "off the shell on purpose", style: "beyond", tether };
}

function otherTargetMark({ advice: { otherTarget: place, pacing } }: Scenery): Mark | undefined {
  const name = pacing ? "Next touch" : "Next pace";
  return place && { kind: "other-target", place, name, paced: !pacing };
}

/** Only a finding that has been checked is called the source. */
function sourceMark({ advice }: Scenery): Mark | undefined {
  const { source: place, radiusMm, located, checked } = advice;
  if (!place) return undefined;
  const mark: Mark = { kind: "source", place, radiusMm };
  if (located && checked) return { ...mark, name: "Source", style: "located" };
  if (located) return { ...mark, name: "Likely source", remark: "not checked" };
  if (radiusMm === undefined) return { ...mark, name: "Earliest" };
  if (radiusMm < WIDE_DOUBT_MM) return { ...mark, name: "Best guess" };
  return { ...mark, name: "Rough guess", remark: `±${millimetres(radiusMm)}`, style: "wide" };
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
  return kind === "zone" || kind === "lesion" || kind === "shell-doubt";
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

function lesionMark(lesion: PlacedLesion): Mark {
  const { position, radiusMm, stale } = lesion;
  const mark: Mark = { kind: "lesion", place: toVector(position), radiusMm, point: nameOf(lesion) };
  return stale ? { ...mark, remark: "from before the move", style: "outmoded" } : mark;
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
  const lesions = nearestFirst(frame.lesions.map(lesionMark));
  if (lesions[0]) lesions[0].name = "Failed lesion";
  const kinds = [zones, lesions, doubts];
  return {
    marked: kinds.flatMap((marks) => marks.slice(0, MAX_MARKED_BALLS)),
    outlined: kinds.flatMap((marks) => marks.slice(MAX_MARKED_BALLS)),
  };
}

/** The most important come first. */
export function marksOf(scenery: Scenery): Mark[] {
  const { picked, seam, truth } = scenery;
  const marks: (Mark | undefined)[] = [
    picked && { kind: "picked", place: toVector(picked.position) },
    targetMark(scenery),
    sourceMark(scenery),
    otherTargetMark(scenery),
    breakthroughMark(scenery),
    seam && { kind: "seam", place: seam, name: "Early meets late" },
    otherFocusMark(scenery),
    truth && { kind: "truth", place: toVector(truth), name: "True source" },
    ...regionsOf(scenery).marked,
  ];
  return marks.filter((mark) => mark !== undefined);
}
