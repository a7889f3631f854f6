// What the colours mean, and where the fitted map comes from.

import { isFittable, isPaceMap } from "../data/history";
import { shellToLatest } from "../data/shell";
import { BLEND_REACH_MM } from "../map/blend";
import { SURE_SD_MS } from "../map/lat_scale";
import { MATCH_PALETTE, POOR_MATCH } from "../map/match_scale";
import { REGIONS } from "../map/regions";
import type { Showing } from "../map/showing";
import { byId, html, setText, setVisible } from "./dom";
import { matchPercent, percent } from "./words";

/** A smaller chance that the source lies off the surface is not worth a sentence. */
const NOTABLE_SHARE = 0.02;
/** Nor is less pallor than this. */
const NOTABLE_PALLOR = 0.2;
const NOT_ADVICE = "They are not the advice.";

function showMatches(): void {
  const stops = MATCH_PALETTE.map((rgb) => `rgb(${rgb.join()})`);
  byId("match-bar", HTMLElement).style.background = `linear-gradient(to right, ${stops.join()})`;
  setText("poor-match", `≤${matchPercent(POOR_MATCH)}`);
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
function provenance({ frame, layer, wall: { map, anatomy, failure } }: Showing): string {
  if (!isFittable(frame)) return "The wall is coloured from the third touch or pace on.";
  if (layer === "blend" && anatomy) {
    return `Wall colours: blended from the touches, as of step ${frame.step}. ${NOT_ADVICE}`;
  }
  if (!map) return failure === undefined ? "Fitting the map…" : `No fitted map. ${failure}`;
  const lag = map.step === frame.step ? "" : `, not step ${frame.step}`;
  return `Wall colours: fitted on request, as of step ${map.step}${lag}. ${NOT_ADVICE}`;
}

function caveats({ advice, layer, pallor, wall: { map, anatomy } }: Showing): string[] {
  const outline = anatomy?.isPatch === true ? ["No anatomy: the points outline this surface."] : [];
  if (layer === "blend")
    return [`Grey has no touch within ${BLEND_REACH_MM} mm, or they disagree.`, ...outline];
  if (!map) return [];
  if (layer === "none") return ["No source is shown, as there seems to be no single one here."];
  const beyond = 1 - map.sourceProbability.reduce((sum, chance) => sum + chance, 0);
  return [
    layer === "activation" &&
      (pallor > NOTABLE_PALLOR
        ? "They are pale while the source’s place is a guess."
        : `They fade where the fit is a guess (over ±${SURE_SD_MS} ms).`),
    !advice.focal && !advice.breakthrough && "The fit assumes one focus, which is in doubt.",
    layer === "probability" &&
      beyond > NOTABLE_SHARE &&
      `The chance that the source is off this surface is ${percent(beyond)}.`,
    ...outline,
  ].filter((sentence) => sentence !== false);
}

/** What a change has done to the picture. */
function corrections({ frame, wall: { anatomy } }: Showing): string[] {
  const { moves, slips } = frame.changes;
  return [
    moves.some(({ measured }) => measured) &&
      "Earlier points are drawn where they probably lie now.",
    slips.some(({ measured }) => measured) && "LATs are against the latest reference.",
    anatomy !== undefined &&
      !shellToLatest(anatomy, frame) &&
      "The shell is drawn where it lay before the move.",
  ].filter((sentence) => sentence !== false);
}

export function showLegend(showing: Showing): void {
  const { frame, layer, wall } = showing;
  // A lone touch among paces has no span of times to show.
  setVisible("scale", frame.touches.length > (showing.lacksTimes ? 1 : 0));
  setVisible("matches", frame.paces.length > 0);
  for (const id of ["touch-key", "recent-key"])
    setVisible(id, frame.touches.length > 0 || !isPaceMap(frame));
  setVisible("pace-key", frame.paces.length > 0);
  setVisible("lesion-key", frame.lesions.length > 0);
  const placed = [...frame.paces, ...frame.lesions];
  setVisible("stale-key", frame.stale.size > 0 || placed.some(({ stale }) => stale));
  setVisible("regions", layer === "probability" && wall.map !== undefined);
  showMatches();
  showRegions();
  setText("map-origin", showing.recording ? provenance(showing) : "");
  setText("map-caveats", [...caveats(showing), ...corrections(showing)].join(" "));
}
