#include "client/formats/src/text.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <utf8cpp/utf8/unchecked.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <iterator>
#include <span>

#include "client/formats/src/budget.h"
#include "client/formats/src/decoder.h"
#include "client/utf8.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kListedTexts = 30;

constexpr bool IsContinuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

const std::string& FromWindows1252(char byte) {
  static const auto kTable = [] {
    std::array<std::string, 256> table;
    Decoder decoder("CP1252");
    for (std::size_t i = 0x80; i < table.size(); ++i) {
      table[i] = decoder.Decode(std::string(1, static_cast<char>(i)), /*last=*/true);
    }
    return table;
  }();
  return kTable[static_cast<unsigned char>(byte)];
}

// C0, DEL, C1, and the marks that reorder text.
bool IsControl(std::string_view character) {
  return character < " " || character == "\x7F" ||
         (character >= "\xC2\x80" && character <= "\xC2\x9F") || character == "\u061C" ||
         (character > "\u200D" && character < "\u2010") ||
         (character > "\u2027" && character < "\u202F") ||
         (character > "\u2065" && character < "\u206A");
}

// find() is many times quicker than find_first_of(). It looks a little way at a time, since a file
// may lack either kind of line end.
std::size_t LineLength(std::string_view text) {
  constexpr std::size_t kStride = 256;
  for (std::size_t at = 0; at < text.size(); at += kStride) {
    const std::string_view ahead = text.substr(at, kStride);
    const std::size_t end = std::min(ahead.find('\n'), ahead.find('\r'));
    if (end != std::string_view::npos) return at + end;
  }
  return text.size();
}

template <class Number>
std::optional<Number> ParseWhole(std::string_view text) {
  Number value{};
  const char* const end = std::to_address(text.end());
  const auto [stop, error] = std::from_chars(std::to_address(text.begin()), end, value);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return value;
}

}  // namespace

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::string Lower(std::string_view text) { return absl::AsciiStrToLower(ToAbseil(text)); }

std::string ReplaceAll(std::string_view text, std::string_view from, std::string_view to) {
  return absl::StrReplaceAll(ToAbseil(text), {{ToAbseil(from), ToAbseil(to)}});
}

std::vector<std::string_view> Words(std::string_view text, std::size_t most) {
  std::vector<std::string_view> words;
  words.reserve(16);
  for (std::size_t at = 0; at < text.size() && words.size() < most; ++at) {
    const std::size_t start = at;
    while (at < text.size() && !IsSpace(text[at])) ++at;
    if (at > start) PushOfLine(words, text.substr(start, at - start));
  }
  return words;
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (const auto number = ParseWhole<double>(text)) return number;
  // How older Microsoft runtimes print NaN and infinity: 1.#QNAN, -1.#IND, 1.#INF.
  if (text.starts_with("1.#") || text.starts_with("-1.#")) return kNan;
  return std::nullopt;
}

std::optional<std::uint32_t> ParseCount(std::string_view text) {
  return ParseWhole<std::uint32_t>(text);
}

bool IsBinary(std::string_view head) {
  // Text may hold the odd NUL or escape code, but hardly these.
  const auto odd = std::ranges::count_if(
      head, [](unsigned char c) { return c != 0 && c != 0x1B && c < ' ' && !IsSpace(c); });
  return odd > 1 + std::ssize(head) / 100 || (!head.empty() && head.front() == '\0');
}

std::string RepairUtf8(std::string_view text) {
  std::string repaired;
  for (std::size_t valid = ValidUtf8Length(text); valid < text.size();
       valid = ValidUtf8Length(text)) {
    repaired.append(text.substr(0, valid)).append(FromWindows1252(text[valid]));
    text.remove_prefix(valid + 1);
  }
  return repaired.append(text);
}

void AppendCharacter(char32_t code, std::string& text) {
  const bool valid = code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
  utf8::unchecked::append(valid ? code : U'?', std::back_inserter(text));
}

std::string Printable(std::string_view text, char stand_in) {
  const std::string valid = RepairUtf8(text);
  std::string printable;
  for (std::string_view rest = valid; !rest.empty();) {
    // The first byte of a character starts with a one for each of its bytes, unless it is ASCII.
    const int bytes = std::max(1, std::countl_one(static_cast<unsigned char>(rest[0])));
    const std::string_view character = rest.substr(0, bytes);
    printable += IsControl(character) ? std::string_view(&stand_in, 1) : character;
    rest.remove_prefix(character.size());
  }
  return printable;
}

std::string Excerpt(std::string_view text, std::size_t most_bytes) {
  constexpr std::string_view kMore = "...";
  std::string excerpt = Printable(Trim(text).substr(0, 4 * most_bytes));
  if (excerpt.size() <= most_bytes) return excerpt;
  std::size_t size = most_bytes - kMore.size();
  while (IsContinuation(excerpt[size])) --size;
  return excerpt.substr(0, size).append(kMore);
}

std::string Quoted(std::string_view text) { return '"' + Excerpt(text) + '"'; }

std::string QuotedList(const std::vector<std::string>& texts) {
  const std::string list =
      absl::StrJoin(std::span(texts).first(std::min(texts.size(), kListedTexts)), ", ",
                    [](std::string* out, const std::string& text) { *out += Quoted(text); });
  return texts.size() > kListedTexts ? list + " and more" : list;
}

std::string Counted(std::size_t count, std::string_view one, std::string_view many) {
  return absl::StrCat(count, " ", ToAbseil(count == 1 ? one : many));
}

std::string NumberText(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

std::string LineName(std::size_t number) { return "line " + std::to_string(number); }

std::string Lines::Where() const { return LineName(number_); }

std::optional<std::string_view> Lines::Next() {
  if (rest_.empty()) return std::nullopt;
  const std::size_t end = LineLength(rest_);
  const std::string_view line = rest_.substr(0, end);
  rest_.remove_prefix(end);
  if (!rest_.empty()) rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : 1);
  ++number_;
  return line;
}

}  // namespace nexttouch::formats
