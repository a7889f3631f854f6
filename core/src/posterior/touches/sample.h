#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/src/history.h"
#include "core/src/posterior/touches/cycle.h"
#include "core/src/posterior/touches/references.h"
#include "core/src/zones.h"

namespace nexttouch::posterior {

// The latest requests are a sliding window. Their beats are not pooled with each other, so the
// model can doubt each as a whole, and can ask whether the reference changed between them.
inline constexpr std::uint32_t kRecentRequests = 12;

// An electrode off the wall picks up a blurred signal, whose time scatters by this much more.
inline constexpr double kFloatingMs = 8;

// A beat whose ECG matches the rhythm's less than this is suspect.
inline constexpr double kGoodMatch = 0.9;

// A touch that the search looks at. Its LAT is on the sample's clock.
struct SampledTouch : Observation {
  std::uint32_t index = 0;  // In the sample.
  std::uint32_t beat = 0;   // Counts from 0 within the sample.
  std::uint32_t age = 0;    // The requests with touches since its own, up to kRecentRequests.
  // Of the sample's earlier references and frames. The latest is one past the end of those.
  std::uint32_t reference = 0;
  std::uint32_t frame = 0;
  double turns = 0;             // The cycles that were added to its LAT.
  double own_variance_ms2 = 0;  // Of its LAT, beyond the noise that all touches have.
  double doubt_mm = 0;          // In its place, after a move.
  bool paced = false;           // See paces.h.
  double stands_for = 1;        // Touches of the session, where only a share of them is sampled.
};

// What the latest beats show of the catheter.
struct Catheter {
  std::uint32_t electrodes = 1;
  double radius_mm = 0;  // How far they reach from their middle.
};

// A history, cut down to a bounded size and put on one clock. Neither the order of a request's
// touches nor the zero of the client's clock changes it.
struct Sample {
  std::vector<SampledTouch> touches;  // By request, oldest first.
  std::vector<std::uint32_t> beat_sizes;
  std::vector<TouchId> mismatched;  // Left out, as their ECG shows another rhythm.
  std::uint32_t early_touch = 0;    // It lies about in the middle of the early region.
  Catheter catheter;

  double clock_zero_ms = 0;  // On the client's latest clock.
  Timeline timeline;
  std::vector<EarlierReference> references;
  std::vector<EarlierFrame> frames;       // Set by Align, in wall/registration.h.
  std::optional<SampledTouch> ecg_onset;  // A time with no place.

  [[nodiscard]] Point early_centre() const { return touches[early_touch].position; }
};

// Of a long session it takes the touches nearest to the early region, the earliest, the latest,
// and a spread. `noticed_references` holds the first touch after each undeclared change.
Sample TakeSample(const History& history, std::span<const TouchId> noticed_references);

// Whether the mapping system says that the electrode hardly touched the wall.
bool HasPoorContact(const Touch& touch);

}  // namespace nexttouch::posterior
