// What the colours mean, and where the fitted map comes from.

import { MIN_TOUCHES } from "../data/history";
import { shellToLatest } from "../data/shell";
import { GUESS_SD_MS, type LatScale } from "../map/lat_scale";
import { REGIONS } from "../map/regions";
import type { Showing } from "../map/stage";
import { byId, html, setText, setVisible } from "./dom";
import { percent, signed } from "./words";

const TICK_COUNT = 5;
/** A smaller chance that the source lies off the surface is not worth a sentence. */
const NOTABLE_SHARE = 0.02;

function showScale({ palette, earlyMs, lateMs }: LatScale): void {
  const stops = palette.map((rgb) => `rgb(${rgb.join()})`);
  byId("scale-bar", HTMLElement).style.background = `linear-gradient(to right, ${stops.join()})`;
  const stepMs = (lateMs - earlyMs) / (TICK_COUNT - 1);
  const ticks = Array.from({ length: TICK_COUNT }, (_, i) =>
    html("span", {}, signed(earlyMs + i * stepMs, stepMs < 4 ? 1 : 0)),
  );
  byId("scale-ticks", HTMLElement).replaceChildren(...ticks);
}

function showRegions(): void {
  const swatches = REGIONS.map(({ share, colour }) => {
    const swatch = html("i", {});
    swatch.style.background = `rgb(${colour.join()})`;
    return html("li", {}, swatch, percent(share));
  });
  byId("region-list", HTMLElement).replaceChildren(...swatches);
}

/** The wall's colours must never be taken for the advice, so this always says what they are. */
function provenance({ frame, wall: { map, failure } }: Showing): string {
  if (frame.touches.length < MIN_TOUCHES) return "The wall is coloured from the third touch on.";
  if (!map) return failure === undefined ? "Fitting the map…" : `No fitted map. ${failure}`;
  const lag = map.step === frame.step ? "" : `, not step ${frame.step}`;
  return `Wall colours: fitted on request, as of step ${map.step}${lag}. They are not the advice.`;
}

function caveats({ advice, layer, wall: { map, anatomy } }: Showing): string[] {
  if (!map) return [];
  if (layer === "none") return ["No source is shown, as the map does not look focal."];
  const beyond = 1 - map.sourceProbability.reduce((sum, chance) => sum + chance, 0);
  return [
    layer === "activation" && `Grey is a guess (±${GUESS_SD_MS} ms or more).`,
    !advice.focal && "The fit assumes one focus, which is in doubt.",
    layer === "probability" &&
      beyond > NOTABLE_SHARE &&
      `The chance that the source is off this surface is ${percent(beyond)}.`,
    anatomy?.isPatch === true && "No anatomy: the touches outline this surface.",
  ].filter((sentence) => sentence !== false);
}

/** What a change has done to the picture. */
function corrections({ frame, wall: { anatomy } }: Showing): string[] {
  const { moves, slips } = frame.changes;
  return [
    moves.some(({ measured }) => measured) && "Earlier touches are drawn where they now lie.",
    slips.some(({ measured }) => measured) && "LATs are against the latest reference.",
    anatomy !== undefined &&
      !shellToLatest(anatomy, frame) &&
      "The shell is drawn where it lay before the move.",
  ].filter((sentence) => sentence !== false);
}

export function showLegend(showing: Showing): void {
  const { frame, scale, layer, wall } = showing;
  setVisible("scale", frame.touches.length > 0);
  setVisible("stale-key", frame.stale.size > 0);
  setVisible("regions", layer === "probability" && wall.map !== undefined);
  showScale(scale);
  showRegions();
  setText("map-origin", showing.recording ? provenance(showing) : "");
  setText("map-caveats", [...caveats(showing), ...corrections(showing)].join(" "));
}
