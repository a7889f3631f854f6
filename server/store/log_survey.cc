#include "server/store/log_survey.h"

#include <endian.h>

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>
#include <span>
#include <vector>

#include "server/store/files.h"

namespace nexttouch::server {
namespace {

namespace fs = std::filesystem;
using Words = std::span<const std::uint32_t>;
using Pair = std::array<std::uint32_t, 2>;

constexpr std::uint32_t kMagic = 0x377F0682;  // Its last bit gives the byte order of checksums.
constexpr std::size_t kHeaderWords = 8;       // Magic, version, page size, count, salt, checksum.
constexpr std::size_t kFrameHeaderWords = 6;  // Page, pages if it commits, salt, checksum.
constexpr std::size_t kLargestPageBytes = 65'536;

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

// Only for a log whose own header is damaged: a power cut in a checkpoint may garble this one.
std::size_t PageBytes(const fs::path& database_file) {
  std::ifstream in(database_file, std::ios::binary);
  std::array<std::uint32_t, 5> header{};
  Read(in, header);
  const std::size_t stated = be32toh(header[4]) >> 16;
  return stated == 1 ? kLargestPageBytes : stated;
}

// What the log's index says. It is never flushed, so after a power cut it may be out of date.
struct Index {
  Pair salt{};
  std::uint32_t flushed_frames = 0;  // 0 if a checkpoint may have folded them all.
};

Index ReadIndex(const fs::path& file) {
  constexpr std::size_t kLastFrame = 4;
  constexpr std::size_t kSalt = 8;
  constexpr std::size_t kChecksum = 10;
  // A checkpoint sets this, and so does a recovery, which may take in frames that are not flushed.
  constexpr std::size_t kLastFrameSeen = 32;
  std::ifstream in(file, std::ios::binary);
  std::array<std::uint32_t, kLastFrameSeen + 1> words{};  // In this machine's byte order.
  if (!Read(in, words) || words[kLastFrame] <= words[kLastFrameSeen]) return {};
  const Pair sum =
      Checksum({}, Words(words).first(kChecksum), std::endian::native == std::endian::big);
  if (sum != Pair{words[kChecksum], words[kChecksum + 1]}) return {};
  return {PairAt(words, kSalt), words[kLastFrame]};
}

std::string DescribeLoss(const fs::path& log, const std::string& state) {
  return "the write-ahead log " + log.string() + " is " + state +
         ", so the latest requests that were answered before the crash may be lost";
}

}  // namespace

fs::path LogOf(const fs::path& database_file) {
  return WithSuffix(weakly_canonical(database_file), "-wal");
}

LogSurvey SurveyLog(const fs::path& database_file) {
  const fs::path log = LogOf(database_file);
  const fs::path index_file = WithSuffix(weakly_canonical(database_file), "-shm");
  // SQLite makes the log before its index, and removes it after.
  if (!exists(log) && exists(index_file)) return {{}, DescribeLoss(log, "gone")};

  std::ifstream in(log, std::ios::binary);
  std::array<std::uint32_t, kHeaderWords> header{};
  const bool has_header = Read(in, header);
  const bool big_endian = be32toh(header[0]) % 2 == 1;
  Pair sum = PairAt(header, 6);
  const bool header_is_whole = has_header && be32toh(header[0]) / 2 == kMagic / 2 &&
                               Checksum({}, Words(header).first(6), big_endian) == sum;
  const std::size_t page_bytes = std::bit_floor(std::clamp<std::size_t>(
      header_is_whole ? be32toh(header[2]) : PageBytes(database_file), 512, kLargestPageBytes));

  LogSurvey survey;
  bool damaged = false;
  std::size_t readable_frames = 0;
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
    if (!unbroken && after_commit && follows) damaged = true;
    unbroken = unbroken && follows;
    after_commit = current && frame[1] != 0;
    sum = PairAt(frame, 4);

    if (!unbroken) continue;
    uncommitted.push_back(be32toh(frame[0]));
    if (after_commit) {
      survey.pages.insert(uncommitted.begin(), uncommitted.end());
      readable_frames += uncommitted.size();
      uncommitted.clear();
    }
  }
  // Only the index shows what is missing from the log's end.
  const Index index = ReadIndex(index_file);
  const bool index_is_current = !header_is_whole || index.salt == PairAt(header, 4);
  if (damaged || (index_is_current && readable_frames < index.flushed_frames)) {
    survey.loss = DescribeLoss(log, "damaged");
  }
  return survey;
}

}  // namespace nexttouch::server
