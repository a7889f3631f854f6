#include "client/formats/src/table/records.h"

#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/reader.h"
#include "client/utf8.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20U;
constexpr std::size_t kMaxLinesInCell = 10;

}  // namespace

void RecordSplitter::Feed(std::string_view bytes, bool last) {
  Budget::Draw(bytes.size(), kDecodingCopies);
  for (const char c : decoder_.Decode(bytes, last)) {
    const bool second_half = c == '\n' && after_carriage_return_;
    after_carriage_return_ = c == '\r';
    if (second_half) continue;
    if (c == '\n' || c == '\r') {
      EndLine();
    } else if (unfinished_line_.size() < kMaxLineBytes) {
      unfinished_line_ += c;
    } else {
      throw WrongKind(LineName(line_count_ + 1) + " is over 1 MiB long, so this is not a table");
    }
  }
  if (last && !unfinished_line_.empty()) EndLine();
  ended_ = last;
}

void RecordSplitter::EndLine() {
  Budget::Draw(sizeof(Line));
  std::string text = std::exchange(unfinished_line_, {});
  if (!IsUtf8(text)) {
    text = RepairUtf8(text);
    guessed_encoding_ = true;
  }
  lines_.push_back({++line_count_, std::move(text)});
}

std::optional<Line> RecordSplitter::Next(const Layout* layout) {
  if (lines_.empty()) return std::nullopt;
  const auto is_row = [&](const std::string& text) { return layout && layout->Fits(text); };
  Line record = lines_.front();
  std::size_t count = 1;
  while (EndsInQuotes(record.text)) {
    if (count == lines_.size() && count < kMaxLinesInCell && !ended_) return std::nullopt;
    // A stray quote must not swallow the rows below it.
    if (count == lines_.size() || count == kMaxLinesInCell ||
        (is_row(lines_[count].text) &&
         (is_row(lines_.front().text) || !Contains(lines_[count].text, "\"")))) {
      count = 1;
      record = lines_.front();
      break;
    }
    record.text.append("\n").append(lines_[count++].text);
  }
  lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(count));
  return record;
}

}  // namespace nexttouch::formats
