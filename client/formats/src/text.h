#pragma once

#include <absl/strings/ascii.h>
#include <absl/strings/string_view.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nexttouch/formats/text.h"

namespace nexttouch::formats {

inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

constexpr bool IsSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == '\0'; }

// Debian's Abseil has a string_view of its own, which does not convert from the standard one.
inline absl::string_view ToAbseil(std::string_view text) { return {text.data(), text.size()}; }

constexpr bool Contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words);

std::string_view Trim(std::string_view text);
std::string Lower(std::string_view text);  // ASCII letters only.
std::string ReplaceAll(std::string_view text, std::string_view from, std::string_view to);
std::vector<std::string_view> Words(std::string_view text, std::size_t most = SIZE_MAX);

// The whole of `text` as a number, whatever the locale. NaN and infinity count as numbers.
std::optional<double> ParseNumber(std::string_view text);

// The whole of `text` as a count or an index.
std::optional<std::uint32_t> ParseCount(std::string_view text);

// Whether a file that starts so is something other than text.
bool IsBinary(std::string_view head);

// Valid UTF-8, with each stray byte read as Windows-1252.
std::string RepairUtf8(std::string_view text);

// Adds the character in UTF-8, or a question mark for a number that is none.
void AppendCharacter(char32_t code, std::string& text);

// Printable, and cut to a length that suits a label or a message.
std::string Excerpt(std::string_view text, std::size_t most_bytes = 120);
std::string QuotedList(const std::vector<std::string>& texts);

std::string NumberText(double number);
std::string LineName(std::size_t number);

}  // namespace nexttouch::formats
