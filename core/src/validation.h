#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

// "list[index]", for a message.
std::string Element(const std::string& list, std::size_t index);

// These throw InvalidInput.
void ValidateTouch(const Touch& touch, const std::string& field);
void ValidatePace(const Pace& pace, const std::string& field);
void ValidateLesion(const Lesion& lesion, const std::string& field);
void ValidateZone(const Zone& zone, const std::string& field);
// `prefix` starts each field's name.
void ValidateRhythm(std::optional<double> ecg_onset_lat_ms, std::optional<double> cycle_length_ms,
                    const std::string& prefix);
void ValidateMesh(const Mesh& mesh);

}  // namespace nexttouch
