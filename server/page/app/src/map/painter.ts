// Draws the wall and the touches. The views share one Scenes, and each has a Painter of its own.

import { DepthTexture, type Matrix4, WebGLRenderTarget, WebGLRenderer } from "three";

import type { Point } from "../data/types";
import { pixelsPerRem } from "../ui/dom";
import { type Cut, Paint } from "./paint";
import { type Chamber, WALL_TOLERANCE_MM } from "./surface";
import { TouchDots } from "./touch_dots";
import { EYE_DISTANCE_MM, type Viewpoint } from "./viewpoint";
import { WallMesh } from "./wall_mesh";

export class Scenes {
  readonly paint = new Paint();
  readonly wall = new WallMesh(this.paint);
  readonly dots = new TouchDots(this.paint);

  turnUpright(toUpright: Matrix4): void {
    for (const { scene } of [this.wall, this.dots]) {
      scene.matrixAutoUpdate = false;
      scene.matrix.copy(toUpright);
      scene.updateMatrixWorld(true);
    }
  }
}

/** What differs from one view to the other. */
export interface Treatment {
  chambers: Chamber[];
  cut: Cut | undefined;
  isochroneMs: number;
}

export class Painter {
  private readonly renderer: WebGLRenderer;
  private readonly wallDepth = new DepthTexture(1, 1);
  private readonly depthTarget = new WebGLRenderTarget(1, 1, { depthTexture: this.wallDepth });

  /** Throws if the browser has no WebGL 2. */
  constructor(
    canvas: HTMLCanvasElement,
    private readonly scenes: Scenes,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.renderer.autoClear = false;
  }

  resize(width: number, height: number): void {
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, 2));
    this.depthTarget.setSize(width, height);
  }

  draw({ camera, radiusMm }: Viewpoint, { chambers, cut, isochroneMs }: Treatment): void {
    const { renderer } = this;
    const { paint, wall, dots } = this.scenes;
    paint.setCut(cut);
    wall.uniforms.isochroneMs.value = isochroneMs;
    wall.uniforms.dimMm.value.set(cut ? 0.6 : 0.15, cut ? 3 : 1);
    wall.uniforms.dimMm.value.multiplyScalar(radiusMm).addScalar(EYE_DISTANCE_MM);

    renderer.setRenderTarget(this.depthTarget);
    renderer.clear();
    renderer.render(wall.prepare(chambers, "depth"), camera);
    renderer.setRenderTarget(null);
    renderer.clear();
    renderer.render(wall.prepare(chambers, "colour"), camera);
    // A close-up has smaller dots, and none from behind, so that they leave the early area clear.
    const dotScale = pixelsPerRem() * renderer.getPixelRatio() * (cut ? 0.8 : 1);
    renderer.render(dots.prepare(this.wallDepth, dotScale, !cut), camera);
  }

  /** Tells whether a point is on screen and in front of the wall, as that was last drawn. */
  sight(viewpoint: Viewpoint): (point: Point) => boolean {
    const { width, height } = this.depthTarget;
    const pixels = new Uint8Array(4 * width * height);
    this.renderer.readRenderTargetPixels(this.depthTarget, 0, 0, width, height, pixels);
    const words = new DataView(pixels.buffer);
    return (point) => {
      const { x, y, z } = viewpoint.toClip(point).addScalar(1).divideScalar(2);
      if (Math.min(x, y) < 0 || Math.max(x, y) >= 1) return false;
      const word = words.getUint32(4 * (Math.floor(y * height) * width + Math.floor(x * width)));
      // The word is 0 where there is no wall.
      return word === 0 || z - WALL_TOLERANCE_MM / viewpoint.camera.far < word / 2 ** 32;
    };
  }
}
