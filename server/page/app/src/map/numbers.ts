// The LAT beside each touch and the match beside each pace, as far as there is room. Lengths are in
// rem.

import { Box2, Vector2 } from "three";

import { type PlacedPace, bestPace, isTouch, nameOf } from "../data/points";
import type { Point, Touch } from "../data/types";
import { svgText } from "../ui/dom";
import { matchPercent, signed } from "../ui/words";
import type { Scenery } from "./scenery";

const MAX_NUMBERS = 60;
/** In a denser map, numbers have to cover other dots. */
const MAX_CLEAR_DOTS = 150;
const LETTER = new Vector2(0.52, 0.85);
/** A number is hardly nearer to another dot than to its own. */
const DOT_CLEARANCE = 0.55;
const DOT_GAP = 0.6;
const SIDES = [new Vector2(1, 0), new Vector2(-1, 0), new Vector2(0, -1), new Vector2(0, 1)];

type Reading = Touch | PlacedPace;

/** Those that have a colour, by their claim to room: the best first, and then the newest. */
function byClaim(readings: Reading[], { frame, scale }: Scenery): Reading[] {
  const trusted = readings.filter((reading) =>
    isTouch(reading)
      ? !frame.doubts.has(reading.id) && !frame.stale.has(reading.id)
      : !reading.distrusted && !reading.stale,
  );
  const best: unknown[] = [scale.earliest, bestPace(frame.paces)];
  return trusted.reverse().sort((a, b) => Number(best.includes(b)) - Number(best.includes(a)));
}

/** What numbers must keep within, and keep off. */
export interface Room {
  view: Box2;
  taken: Box2[];
}

/** Numbers the points that `inSight` names. */
export function drawNumbers(
  scenery: Scenery,
  inSight: Set<string>,
  at: (point: Point) => Vector2,
  { view, taken }: Room,
): Element[] {
  const dots = [...scenery.touches, ...scenery.paces].filter((dot) => inSight.has(nameOf(dot)));
  const clearingOf = ({ position }: Reading): Box2 =>
    new Box2().expandByPoint(at(position)).expandByScalar(DOT_CLEARANCE);
  const sparse = dots.length <= MAX_CLEAR_DOTS;
  const boxes = [...taken, ...(sparse ? dots.map(clearingOf) : [])];
  const numbers: Element[] = [];
  for (const reading of byClaim(dots, scenery)) {
    if (numbers.length === MAX_NUMBERS) break;
    const text = isTouch(reading)
      ? signed(scenery.scale.timeOf(reading))
      : matchPercent(reading.match);
    const size = new Vector2(text.length + (isTouch(reading) ? 0 : 0.6), 1).multiply(LETTER);
    const reach = size.clone().divideScalar(2).addScalar(DOT_GAP);
    const dot = at(reading.position);
    const box = SIDES.map((side) =>
      new Box2().setFromCenterAndSize(side.clone().multiply(reach).add(dot), size),
    ).find(
      (place) => view.containsBox(place) && !boxes.some((other) => other.intersectsBox(place)),
    );
    if (!box) continue;
    const { x, y } = box.getCenter(new Vector2());
    numbers.push(svgText({ x, y }, text));
    // Where dots are too many to keep clear, numbers spread out and leave the colours in sight.
    boxes.push(box.expandByScalar(sparse ? 0.1 : 2 * LETTER.y));
  }
  return numbers;
}
