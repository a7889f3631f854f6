#pragma once

// What the names of columns and arrays mean.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nexttouch::formats {

std::optional<double> MillimetresPer(std::string_view unit);
std::optional<double> MillisecondsPer(std::string_view unit);

// The lower-case words of a name, with "u" for the micro sign.
std::vector<std::string> NameWords(std::string_view name);

// "Activation Time [ms]" has the stem "activationtime" and the unit "ms".
struct Name {
  explicit Name(std::string_view text);

  std::string stem;
  std::string unit;  // A length or a time, or empty.
};

// Whether a point of this tag or type only marks a place, whatever time comes with it.
bool MarksNoActivation(std::string_view tag);

// For the stem of a column or an array that says which points count: whether a yes keeps the point.
std::optional<bool> FlagKeeps(std::string_view stem);

// "LAT#2" is the second of several that are named "LAT". Gives `wanted` less such a number.
std::string_view WithoutOrdinal(std::string_view wanted);

// Which of `names` holds LAT: `wanted` if that is given, or else the one whose name says so.
// Throws ReadError if several do, or if `wanted` is a voltage or a score.
std::optional<std::size_t> FindLat(const std::vector<std::string>& names, std::string_view wanted);

}  // namespace nexttouch::formats
