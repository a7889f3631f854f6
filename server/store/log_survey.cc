#include "server/store/log_survey.h"

#include <endian.h>

#include <array>
#include <fstream>
#include <span>
#include <vector>

namespace nexttouch::server {
namespace {

using Words = std::span<const std::uint32_t>;
using Pair = std::array<std::uint32_t, 2>;

constexpr std::size_t kHeaderWords = 8;       // Magic, 3 more, 2 of salt, 2 of checksum.
constexpr std::size_t kFrameHeaderWords = 6;  // Page, pages if it commits, salt, checksum.

bool Read(std::istream& in, std::span<std::uint32_t> words) {
  return !in.read(reinterpret_cast<char*>(words.data()), std::ssize(std::as_bytes(words))).fail();
}

Pair PairAt(Words words, std::size_t at) { return {be32toh(words[at]), be32toh(words[at + 1])}; }

Pair Checksum(Pair sum, Words words, bool big_endian) {
  const auto word = [&](std::size_t i) {
    return big_endian ? be32toh(words[i]) : le32toh(words[i]);
  };
  for (std::size_t i = 0; i < words.size(); i += 2) {
    sum[0] += word(i) + sum[1];
    sum[1] += word(i + 1) + sum[0];
  }
  return sum;
}

}  // namespace

LogSurvey SurveyLog(const std::filesystem::path& log, std::size_t page_bytes) {
  LogSurvey survey;
  std::ifstream in(log, std::ios::binary);
  std::array<std::uint32_t, kHeaderWords> header{};
  if (!Read(in, header)) return survey;
  const bool big_endian = be32toh(header[0]) % 2 == 1;
  Pair sum = PairAt(header, 6);
  const bool header_is_whole = Checksum({}, Words(header).first(6), big_endian) == sum;

  bool unbroken = header_is_whole;
  bool after_commit = false;
  std::vector<std::uint32_t> uncommitted;
  std::vector<std::uint32_t> frame(kFrameHeaderWords + page_bytes / sizeof(std::uint32_t));
  while (Read(in, frame)) {
    // Frames with another salt are left over from an earlier use of the file.
    const bool current = !header_is_whole || PairAt(frame, 2) == PairAt(header, 4);
    sum = Checksum(sum, Words(frame).first(2), big_endian);
    sum = Checksum(sum, Words(frame).subspan(kFrameHeaderWords), big_endian);
    const bool follows = current && sum == PairAt(frame, 4);
    // A commit is flushed before the next one begins.
    if (!unbroken && after_commit && follows) survey.damaged = true;
    unbroken = unbroken && follows;
    after_commit = current && frame[1] != 0;
    sum = PairAt(frame, 4);

    if (!unbroken) continue;
    uncommitted.push_back(be32toh(frame[0]));
    if (after_commit) {
      survey.pages.insert(uncommitted.begin(), uncommitted.end());
      uncommitted.clear();
    }
  }
  return survey;
}

}  // namespace nexttouch::server
