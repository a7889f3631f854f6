// Finds each label a place near its mark that covers nothing of note. Lengths are in rem.

import { Box2, Vector2 } from "three";

const DIRECTION_COUNT = 16;
const REACHES = [1.6, 2.6, 4, 6, 8.5, 11, 14];
/** Covering a rem of something costs as much as this many rem of leader line. */
const COVER_COST = 12;
const EDGE = 0.4;

export interface Disc {
  centre: Vector2;
  radius: number;
}

export class LabelLayout {
  private readonly view: Box2;

  /** Labels stay off the `taken` boxes, and off the discs as far as they can. */
  constructor(
    size: Vector2,
    readonly taken: Box2[],
    private readonly keepClear: Disc[],
  ) {
    this.view = new Box2(new Vector2(), size.clone()).expandByScalar(-EDGE);
  }

  /** Returns the label's centre, or nothing if there is no room left. */
  place(anchor: Vector2, size: Vector2): Vector2 | undefined {
    const half = size.clone().divideScalar(2);
    const centres = this.view.clone().expandByVector(half.clone().negate());
    let [best, leastCost]: [Box2 | undefined, number] = [undefined, Infinity];
    for (const reach of REACHES) {
      for (let i = 0; i < DIRECTION_COUNT && reach < leastCost; i++) {
        // The first direction, up and to the right, wins a tie.
        const angle = 2 * Math.PI * (i / DIRECTION_COUNT - 1 / 8);
        const offset = new Vector2(Math.cos(angle), Math.sin(angle));
        const centre = offset.multiply(half.clone().addScalar(reach)).add(anchor);
        const box = new Box2().setFromCenterAndSize(centres.clampPoint(centre, centre), size);
        const cost = reach + COVER_COST * this.cover(box);
        if (cost < leastCost && !this.taken.some((other) => other.intersectsBox(box))) {
          [best, leastCost] = [box, cost];
        }
      }
    }
    if (best) this.taken.push(best.clone().expandByScalar(EDGE));
    return best?.getCenter(new Vector2());
  }

  private cover(box: Box2): number {
    const depth = ({ centre, radius }: Disc): number => radius - box.distanceToPoint(centre);
    return this.keepClear.reduce((sum, disc) => sum + Math.max(depth(disc), 0), 0);
  }
}
