// What is marked on the map, and what each mark is called.

import type { Vector3 } from "three";

import { toVector } from "../data/history";
import type { Zone } from "../data/types";
import { percent } from "../ui/words";
import { LOOK_ARROW_MM } from "./aiming";
import type { Scenery } from "./scenery";
import { footOf } from "./surface";

const MAX_NAMED_ZONES = 12;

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

/** Those nearest to the advice come first, and only so many have a name. */
function zoneMarks({ frame, advice }: Scenery): Mark[] {
  const subject = advice.target ?? advice.source;
  const gapMm = ({ centre, radiusMm }: Zone): number =>
    (subject?.distanceTo(centre) ?? 0) - radiusMm;
  return [...frame.zones]
    .sort((a, b) => gapMm(a) - gapMm(b))
    .map(({ id, centre, radiusMm, label }, i) => ({
      kind: "zone",
      place: toVector(centre),
      radiusMm,
      name: i < MAX_NAMED_ZONES ? ["Avoid", label.trim()].filter(Boolean).join(": ") : undefined,
      remark:
        advice.source && frame.proposal?.sourceZoneIds.includes(id)
          ? "holds the estimate"
          : undefined,
    }));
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
    ...zoneMarks(scenery),
  ];
  return marks.filter((mark) => mark !== undefined);
}
