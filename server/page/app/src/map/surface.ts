// The wall's geometry: its chambers, which way it faces, and what it hides.

import { Box3, BufferAttribute, type Matrix4, Ray, Sphere, Triangle, Vector3 } from "three";

import type { Anatomy, Point } from "../data/types";

/** A point this little behind the wall counts as on it: tips press in, and meshes are smoothed. */
export const WALL_TOLERANCE_MM = 4;
/** The wall's direction is averaged this far round a point, so that a bump does not tilt a view. */
const FACING_REACH_MM = 10;
/** So many vertices of a chamber are enough to tell whether a touch belongs to it. */
const OUTLINE_SIZE = 1500;
/** A surface is not set up again for a move as small as this, which no one could see. */
const SAME_PLACE_MM = 0.1;

export interface Chamber {
  name: string;
  /** Whether the name came with the anatomy. */
  named: boolean;
  triangles: Uint32Array;
  /** Those that the triangles use. */
  vertices: Vector3[];
  bounds: Sphere;
}

/** The place on the wall that is nearest to some point. */
export interface Foot {
  place: Vector3;
  chamber: Chamber;
}

/** A sphere around the points, centred on their box. */
export function boundsOf(points: Vector3[]): Sphere {
  const centre = new Box3().setFromPoints(points).getCenter(new Vector3());
  return new Sphere().setFromPoints(points, centre);
}

/** Looks at every `stride`th vertex of each chamber. */
function nearest(
  point: Point,
  among: Chamber[],
  stride: (of: Chamber) => number,
): Foot | undefined {
  let [foot, least]: [Foot | undefined, number] = [undefined, Infinity];
  for (const chamber of among) {
    const step = stride(chamber);
    for (let i = 0; i < chamber.vertices.length; i += step) {
      const place = chamber.vertices[i];
      const squared = place?.distanceToSquared(point) ?? Infinity;
      if (place && squared < least) [foot, least] = [{ place, chamber }, squared];
    }
  }
  return foot;
}

export function footOf(point: Point, among: Chamber[]): Foot | undefined {
  return nearest(point, among, () => 1);
}

export class Surface {
  readonly chambers: Chamber[] = [];
  /** In the latest frame, like all else here but `anatomy`. */
  readonly positions: BufferAttribute;
  private readonly vertices: Vector3[];
  private readonly chamberOfPoint = new WeakMap<Point, Chamber | undefined>();

  constructor(
    readonly anatomy: Anatomy,
    private readonly toLatest: Matrix4,
  ) {
    const { verticesMm, triangles, chambers } = anatomy;
    this.positions = new BufferAttribute(verticesMm.slice(), 3).applyMatrix4(toLatest);
    this.vertices = Array.from({ length: verticesMm.length / 3 }, (_, i) =>
      new Vector3().fromBufferAttribute(this.positions, i),
    );
    const whole = [{ name: "", triangleCount: triangles.length / 3 }];
    let start = 0;
    for (const [i, { name, triangleCount }] of (chambers.length > 0 ? chambers : whole).entries()) {
      const own = triangles.subarray(start, (start += 3 * triangleCount));
      const vertices = [...new Set(own)].flatMap((index) => this.vertices[index] ?? []);
      if (vertices.length === 0) continue;
      const bounds = boundsOf(vertices);
      this.chambers.push({
        name: name.trim() || `Chamber ${i + 1}`,
        named: name.trim() !== "",
        triangles: own,
        vertices,
        bounds,
      });
    }
  }

  /** Whether it is as good as a new one that is made of these. */
  standsFor(anatomy: Anatomy, toLatest: Matrix4): boolean {
    const onward = this.toLatest.clone().invert().premultiply(toLatest);
    const moved = new Vector3();
    const stays = (vertex: Vector3): boolean =>
      moved.copy(vertex).applyMatrix4(onward).distanceTo(vertex) < SAME_PLACE_MM;
    return (
      anatomy === this.anatomy && (toLatest.equals(this.toLatest) || this.vertices.every(stays))
    );
  }

  /** The chamber that a touch was made in. */
  chamberOf(point: Point): Chamber | undefined {
    if (!this.chamberOfPoint.has(point)) {
      const stride = ({ vertices }: Chamber): number => Math.ceil(vertices.length / OUTLINE_SIZE);
      this.chamberOfPoint.set(point, nearest(point, this.chambers, stride)?.chamber);
    }
    return this.chamberOfPoint.get(point);
  }

  /** The wall's unit normal at `foot`, on the side from which its own chamber does not hide it. */
  outwardAt({ place, chamber }: Foot): Vector3 {
    const [sum, normal] = [new Vector3(), new Vector3()];
    this.someTriangle(chamber, (triangle) => {
      const { a, b, c } = triangle;
      if (b !== place && c !== place && a.distanceTo(place) > FACING_REACH_MM) return false;
      // Triangles may be wound either way.
      triangle.getNormal(normal);
      sum.addScaledVector(normal, triangle.getArea() * (normal.dot(sum) < 0 ? -1 : 1));
      return false;
    });
    if (sum.lengthSq() === 0) sum.set(0, 0, 1);
    if (sum.dot(place) < sum.dot(chamber.bounds.center)) sum.negate();
    const sides = [sum.normalize(), sum.clone().negate()];
    return sides.find((side) => !this.hides(place, side, [chamber])) ?? sum;
  }

  /** Whether one of the chambers lies between `point` and an eye far off in `direction`. */
  hides(point: Point, direction: Vector3, among: Chamber[]): boolean {
    const ray = new Ray(new Vector3().copy(point), direction).recast(WALL_TOLERANCE_MM);
    const hit = new Vector3();
    return among.some((chamber) =>
      this.someTriangle(
        chamber,
        ({ a, b, c }) => ray.intersectTriangle(a, b, c, false, hit) !== null,
      ),
    );
  }

  /** The centroid of a chamber's wall. */
  middleOf(chamber: Chamber): Vector3 {
    const [middle, centre] = [new Vector3(), new Vector3()];
    let areaMm2 = 0;
    this.someTriangle(chamber, (triangle) => {
      middle.addScaledVector(triangle.getMidpoint(centre), triangle.getArea());
      areaMm2 += triangle.getArea();
      return false;
    });
    return areaMm2 > 0 ? middle.divideScalar(areaMm2) : chamber.bounds.center;
  }

  /** A third of the area of each triangle goes to each of its corners. */
  vertexAreas(): Float32Array {
    const areas = new Float32Array(this.vertices.length);
    for (const chamber of this.chambers) {
      this.someTriangle(chamber, (triangle, start) => {
        const share = triangle.getArea() / 3;
        for (let corner = start; corner < start + 3; corner++) {
          const vertex = chamber.triangles[corner] ?? 0;
          areas[vertex] = (areas[vertex] ?? 0) + share;
        }
        return false;
      });
    }
    return areas;
  }

  /** Visits the triangles until `found` says to stop. They are lent, and must not be kept. */
  private someTriangle(
    { triangles }: Chamber,
    found: (triangle: Triangle, start: number) => boolean,
  ): boolean {
    const triangle = new Triangle();
    for (let i = 0; i < triangles.length; i += 3) {
      triangle.a = this.vertices[triangles[i] ?? 0] ?? triangle.a;
      triangle.b = this.vertices[triangles[i + 1] ?? 0] ?? triangle.b;
      triangle.c = this.vertices[triangles[i + 2] ?? 0] ?? triangle.c;
      if (found(triangle, i)) return true;
    }
    return false;
  }
}
