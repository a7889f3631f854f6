#include "client/formats/src/scanner.h"

#include <absl/strings/match.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "client/formats/src/budget.h"
#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr const char* kCutShort = "the file ends too soon. Copy or export it again";

}  // namespace

std::optional<NumberType> NumberTypeNamed(std::string_view word) {
  const std::string lower = ReplaceAll(Lower(word), "vtktype", "");
  std::string_view name = lower;
  if (IsOneOf(name, {"float", "float32"})) return NumberType{NumberType::kFloat, 4};
  if (IsOneOf(name, {"double", "float64"})) return NumberType{NumberType::kFloat, 8};
  const auto kind = name.starts_with('u') ? NumberType::kUnsigned : NumberType::kSigned;
  for (const std::string_view sign : {"unsigned_", "signed_", "u"}) {
    if (name.starts_with(sign)) name.remove_prefix(sign.size());
  }
  if (IsOneOf(name, {"char", "int8"})) return NumberType{kind, 1};
  if (IsOneOf(name, {"short", "int16"})) return NumberType{kind, 2};
  if (IsOneOf(name, {"int", "int32", "vtkidtype"})) return NumberType{kind, 4};
  if (IsOneOf(name, {"long", "int64"})) return NumberType{kind, 8};
  return std::nullopt;
}

std::size_t Scanner::NextWordStart() const {
  std::size_t start = at_;
  while (start < content_.size() && IsSpace(content_[start])) ++start;
  return start;
}

bool Scanner::AtEnd() const { return NextWordStart() == content_.size(); }

bool Scanner::Sees(std::string_view keyword) const {
  return absl::StartsWithIgnoreCase(ToAbseil(content_.substr(NextWordStart())), ToAbseil(keyword));
}

std::string_view Scanner::Line() {
  item_start_ = at_;
  if (at_ == content_.size()) Fail(kCutShort);
  const std::string_view line = Lines(content_.substr(at_)).Next().value_or("");
  at_ += line.size();
  at_ = std::min(content_.size(), at_ + (content_.substr(at_).starts_with("\r\n") ? 2 : 1));
  return line;
}

std::vector<std::string_view> Scanner::LineOfWords() {
  at_ = NextWordStart();
  return Words(Line());
}

std::string_view Scanner::Bytes(std::size_t count) {
  item_start_ = at_;
  if (count > content_.size() - at_) Fail(kCutShort);
  at_ += count;
  return content_.substr(item_start_, count);
}

std::string_view Scanner::Word() {
  at_ = item_start_ = NextWordStart();
  while (at_ < content_.size() && !IsSpace(content_[at_])) ++at_;
  return content_.substr(item_start_, at_ - item_start_);
}

double Scanner::TextNumber() {
  const std::string_view word = Word();
  if (const auto number = ParseNumber(word)) return *number;
  Fail(word.empty() ? kCutShort : "expected a number and found " + Quoted(word));
}

double Scanner::Number(NumberType type) {
  if (!binary()) return TextNumber();
  const std::string_view bytes = Bytes(type.bytes);
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const char byte = bytes[storage_ == Storage::kBigEndian ? i : bytes.size() - 1 - i];
    bits = bits << 8U | static_cast<unsigned char>(byte);
  }
  if (type.kind == NumberType::kUnsigned) return static_cast<double>(bits);
  if (type.kind == NumberType::kSigned) {
    const std::size_t spare_bits = 64 - 8 * type.bytes;
    return static_cast<double>(static_cast<std::int64_t>(bits << spare_bits) >> spare_bits);
  }
  return type.bytes == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                         : std::bit_cast<double>(bits);
}

std::vector<double> Scanner::Numbers(std::uint64_t count, NumberType type) {
  // As text, a number takes a digit and a space at least.
  const std::size_t left = content_.size() - at_;
  if (count > (binary() ? left / type.bytes : (left + 1) / 2)) {
    Fail(std::to_string(count) + " numbers are announced, but " + kCutShort);
  }
  Budget::Draw(count, sizeof(double));
  std::vector<double> numbers(count);
  for (double& number : numbers) number = Number(type);
  return numbers;
}

std::size_t Scanner::Count(NumberType type) {
  const double count = Number(type);
  if (count >= 0 && count <= static_cast<double>(content_.size()) && count == std::floor(count)) {
    return static_cast<std::size_t>(count);
  }
  Fail("a count is negative, or more than the file could hold");
}

std::uint64_t Scanner::ToCount(std::string_view word) const {
  if (const auto count = ParseCount(word)) return *count;
  Fail("expected a count that the file could hold, and found " + Quoted(word));
}

NumberType Scanner::ToType(std::string_view word) const {
  if (const auto type = NumberTypeNamed(word)) return *type;
  Fail(Quoted(word) + " is not a type of number");
}

void Scanner::Fail(const std::string& problem) const {
  if (binary()) throw ReadError("byte " + std::to_string(item_start_) + ": " + problem);
  Lines lines(content_.substr(0, item_start_ + 1));
  while (lines.Next()) {
  }
  throw ReadError(lines.Where() + ": " + problem);
}

}  // namespace nexttouch::formats
