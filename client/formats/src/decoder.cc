#include "client/formats/src/decoder.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <optional>
#include <utility>

#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kLongestMark = 4;

struct Marking {
  std::string_view mark;
  const char* encoding;
  std::size_t unit_bytes;
};

std::optional<Marking> FindMarking(std::string_view start) {
  constexpr std::array kMarkings{
      Marking{"\xFF\xFE\0\0"sv, "UTF-32LE", 4}, Marking{"\0\0\xFE\xFF"sv, "UTF-32BE", 4},
      Marking{"\xFF\xFE", "UTF-16LE", 2}, Marking{"\xFE\xFF", "UTF-16BE", 2},
      Marking{"\xEF\xBB\xBF", "UTF-8", 1}};
  for (const Marking& marking : kMarkings) {
    if (start.starts_with(marking.mark)) return marking;
  }
  // Without a mark, UTF-16 shows itself by the zero half of each Latin letter.
  if (start.size() < kLongestMark) return std::nullopt;
  const auto is_latin = [&](std::size_t low, std::size_t high) {
    return start[high] == 0 && start[low] >= '\t' && start[low] <= '~';
  };
  if (is_latin(0, 1) && is_latin(2, 3)) return Marking{"", "UTF-16LE", 2};
  if (is_latin(1, 0) && is_latin(3, 2)) return Marking{"", "UTF-16BE", 2};
  return std::nullopt;
}

}  // namespace

bool IsWideText(std::string_view start) {
  const auto marking = FindMarking(start);
  return marking && marking->unit_bytes > 1;
}

Decoder::Decoder(const std::string& encoding) {
  if (!encoding.empty()) Open(encoding);
}

void Decoder::Open(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw ReadError("--encoding " + Quoted(encoding) + " is not known; `iconv -l` lists the names");
  }
  converter_.reset(converter, iconv_close);
}

std::string Decoder::Decode(std::string_view bytes, bool last) {
  pending_ += bytes;
  if (!started_) {
    if (pending_.size() < kLongestMark && !last) return "";
    started_ = true;
    if (const auto marking = FindMarking(pending_)) {
      pending_.erase(0, marking->mark.size());
      unit_bytes_ = marking->unit_bytes;
      converter_.reset();
      if (unit_bytes_ > 1) Open(marking->encoding);
    }
  }
  return converter_ ? Convert(last) : std::exchange(pending_, {});
}

std::string Decoder::Convert(bool last) {
  std::string text;
  char* in = pending_.data();
  std::size_t in_left = pending_.size();
  while (in_left > 0) {
    std::array<char, 4096> buffer;
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    errno = 0;
    iconv(converter_.get(), &in, &in_left, &out, &out_left);
    const int error = errno;
    text.append(buffer.data(), out);
    if (error == EINVAL && !last) break;  // The rest of the character is still to come.
    if (error == EINVAL || error == EILSEQ) {
      text += "\uFFFD";
      const std::size_t bad = std::min(unit_bytes_, in_left);
      in += bad;
      in_left -= bad;
    }
  }
  pending_.erase(0, pending_.size() - in_left);
  return text;
}

}  // namespace nexttouch::formats
