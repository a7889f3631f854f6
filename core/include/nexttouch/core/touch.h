#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/point.h"

namespace nexttouch {

// A procedure numbers its touches 1, 2, 3... as they arrive, and never reuses a number.
using TouchId = std::uint64_t;
// Zones, paces and lesions are numbered in the same way, each kind on its own.
using ZoneId = std::uint64_t;
using PaceId = std::uint64_t;
using LesionId = std::uint64_t;

// One electrode's reading of one beat.
struct Touch {
  Point position;
  double lat_ms = 0;  // Local activation time against any fixed reference.

  // What a mapping system may know besides. guidance.proto describes each.
  std::optional<double> acquired_s{};  // Since 1970, or on any clock that the procedure keeps to.
  std::optional<bool> in_contact{};
  std::optional<double> contact_force_g{};
  std::optional<double> morphology_match{};
  std::optional<double> lat_sd_ms{};
  std::uint32_t beat_number = 0;  // Tells the beats of one update apart. 0 is not stated.

  friend bool operator==(const Touch&, const Touch&) = default;
};

struct NumberedTouch {
  TouchId id = 0;
  Touch touch;
};

// A ball into which the catheter is never sent.
struct Zone {
  Point centre;
  double radius_mm = 0;
  std::string label{};

  friend bool operator==(const Zone&, const Zone&) = default;
};

struct NumberedZone {
  ZoneId id = 0;
  Zone zone;
};

// A site that was paced.
struct Pace {
  Point position;
  double match = 0;  // How well its ECG matches the arrhythmia's, from -1 to 1.
  std::string label{};

  friend bool operator==(const Pace&, const Pace&) = default;
};

struct NumberedPace {
  PaceId id = 0;
  Pace pace;
};

// A burn that did not end the arrhythmia.
struct Lesion {
  Point centre;
  double radius_mm = 0;
  std::string label{};

  friend bool operator==(const Lesion&, const Lesion&) = default;
};

struct NumberedLesion {
  LesionId id = 0;
  Lesion lesion;
};

// How the frame lies in the patient: three directions at right angles. Only displays read it.
struct PatientAxes {
  Point left;
  Point superior;
  Point anterior;

  friend bool operator==(const PatientAxes&, const PatientAxes&) = default;
};

// Throws InvalidInput.
void Validate(const PatientAxes& axes);

// One change to a procedure, applied whole or not at all.
struct Update {
  std::vector<Touch> touches{};  // One beat.
  std::vector<TouchId> retractions{};
  std::vector<NumberedTouch> corrections{};
  std::optional<Mesh> anatomy{};  // Replaces the procedure's.
  std::vector<Zone> avoid{};
  std::vector<ZoneId> withdrawn_zones{};
  std::optional<double> ecg_onset_lat_ms{};  // These replace those of the options.
  std::optional<double> cycle_length_ms{};
  bool forget_ecg_onset = false;
  bool forget_cycle_length = false;
  std::optional<PatientAxes> axes{};  // Checked, and otherwise ignored.
  // Each took place before the rest of this update, by an unknown amount.
  bool reference_changed = false;
  bool frame_moved = false;
  std::vector<Pace> paces{};
  std::vector<Lesion> failed_lesions{};
  std::vector<PaceId> withdrawn_paces{};
  std::vector<LesionId> withdrawn_lesions{};
};

// `auto [position, lat_ms] = touch` goes on compiling, however many members it gains.
template <std::size_t kIndex, class Self>
  requires std::is_same_v<std::remove_cvref_t<Self>, Touch>
constexpr auto&& get(Self&& touch) {
  return std::forward<Self>(touch).*std::get<kIndex>(std::pair{&Touch::position, &Touch::lat_ms});
}

}  // namespace nexttouch

template <>
struct std::tuple_size<nexttouch::Touch> : std::integral_constant<std::size_t, 2> {};
template <std::size_t kIndex>
struct std::tuple_element<kIndex, nexttouch::Touch>
    : std::tuple_element<kIndex, std::pair<nexttouch::Point, double>> {};
