// What is marked on the map, and what each mark is called.

import type { Vector3 } from "three";

import { toVector } from "../data/history";
import type { Zone } from "../data/types";
import { percent } from "../ui/words";
import { LOOK_ARROW_MM } from "./aiming";
import type { Scenery } from "./scenery";
import { footOf } from "./surface";

const MAX_MARKED_ZONES = 12;

export type MarkKind =
  "target" | "source" | "breakthrough" | "other-focus" | "zone" | "truth" | "picked";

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
    remark: "beyond the shell",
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

/** Those nearest to the advice get a mark each. The rest get an outline, which is cheaper. */
export function zonesOf({ frame, advice }: Scenery): { marked: Zone[]; outlined: Zone[] } {
  const subject = advice.target ?? advice.source;
  const gapMm = ({ centre, radiusMm }: Zone): number =>
    (subject?.distanceTo(centre) ?? 0) - radiusMm;
  const zones = [...frame.zones].sort((a, b) => gapMm(a) - gapMm(b));
  return { marked: zones.slice(0, MAX_MARKED_ZONES), outlined: zones.slice(MAX_MARKED_ZONES) };
}

function zoneMark({ id, centre, radiusMm, label }: Zone, { frame, advice }: Scenery): Mark {
  const name = label.trim() ? `Avoid: ${label}` : "Avoid";
  const holdsSource = advice.source && frame.proposal?.sourceZoneIds.includes(id);
  const remark = holdsSource ? "holds the estimate" : undefined;
  return { kind: "zone", place: toVector(centre), radiusMm, name, remark };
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
    ...zonesOf(scenery).marked.map((zone) => zoneMark(zone, scenery)),
  ];
  return marks.filter((mark) => mark !== undefined);
}
