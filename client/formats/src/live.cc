#include "nexttouch/formats/live.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <set>
#include <system_error>
#include <utility>

#include "client/formats/src/carto/carto.h"
#include "client/formats/src/judgement.h"
#include "client/formats/src/survey.h"
#include "client/formats/src/table/table_parser.h"

namespace nexttouch::formats {
namespace {

constexpr std::chrono::seconds kPatience(2);
// The first few times of any map may look like a pace map's scores.
constexpr std::size_t kTouchesToTellScores = 10;

// Live input acts on them.
void UnskipWithdrawals(Recording& recording) {
  std::set<std::string> places;
  for (const Withdrawal& withdrawal : recording.withdrawals) places.insert(withdrawal.where);
  std::erase_if(recording.skipped, [&](const Skipped& row) { return places.contains(row.where); });
}

// Hands out what a growing recording has gained since the last call.
class Cursor {
 public:
  Recording Advance(const Recording& recording) {
    Recording gained;
    gained.declarations = Since(recording.declarations, declarations_);
    const bool is_late = !gained.declarations.empty() &&
                         (gained.declarations[0].touches_before < touches_ ||
                          gained.declarations[0].zones_before < zones_ ||
                          gained.declarations[0].interventions_before < interventions_);
    for (Declaration& declaration : gained.declarations) {
      declaration.touches_before -= std::min(declaration.touches_before, touches_);
      declaration.zones_before -= std::min(declaration.zones_before, zones_);
      declaration.interventions_before -=
          std::min(declaration.interventions_before, interventions_);
    }
    gained.withdrawals = Since(recording.withdrawals, withdrawals_);
    for (Withdrawal& withdrawal : gained.withdrawals) {
      withdrawal.rows_before -= std::min(withdrawal.rows_before, touches_ + interventions_);
    }
    gained.interventions = Since(recording.interventions, interventions_);
    for (Intervention& intervention : gained.interventions) {
      intervention.touches_before -= std::min(intervention.touches_before, touches_);
    }
    gained.touches = Since(recording.touches, touches_);
    gained.skipped = Since(recording.skipped, skipped_);
    UnskipWithdrawals(gained);
    gained.tags = Since(recording.tags, tags_);
    gained.zones = Since(recording.zones, zones_);
    gained.notes = Since(recording.notes, notes_);
    if (is_late) {
      gained.notes.emplace_back(
          "A change was declared after rows of its beat had been sent, so those count as before "
          "it. Declare it on the beat's first row.");
    }
    gained.length_doubt = recording.length_doubt;
    gained.time_doubt = recording.time_doubt;
    gained.cycle_length_ms = recording.cycle_length_ms;
    gained.axes = recording.axes;
    return gained;
  }

 private:
  template <class T>
  static std::vector<T> Since(const std::vector<T>& items, std::size_t& seen) {
    const std::size_t first = std::min(std::exchange(seen, items.size()), items.size());
    return {items.begin() + static_cast<std::ptrdiff_t>(first), items.end()};
  }

  std::size_t touches_ = 0;
  std::size_t skipped_ = 0;
  std::size_t tags_ = 0;
  std::size_t zones_ = 0;
  std::size_t notes_ = 0;
  std::size_t declarations_ = 0;
  std::size_t interventions_ = 0;
  std::size_t withdrawals_ = 0;
};

Draft ReadGrowingCartoList(File& file, const ReadOptions& options) {
  Draft map = CartoDraft(options);
  NoteIdleOptions(map);
  AddCartoPoints(map, ReadCartoPoints(file).points);
  if (map.touches.size() >= kTouchesToTellScores) JudgePaceMap(map);
  return map;
}

}  // namespace

struct LiveTable::State {
  TableParser parser;
  Cursor cursor{};
  bool started = false;
};

LiveTable::LiveTable(const ReadOptions& options)
    : state_(std::make_unique<State>(TableParser(options, BareRows::kXyzLat))) {}

LiveTable::~LiveTable() = default;

Recording LiveTable::Feed(std::string_view bytes) {
  if (!std::exchange(state_->started, true) && !IsTable(bytes)) {
    throw ReadError("only a table can be piped in. Give any other format as FILE");
  }
  state_->parser.Feed(bytes);
  return state_->cursor.Advance(state_->parser.draft());
}

Recording LiveTable::Finish() {
  state_->parser.Finish();
  return state_->cursor.Advance(state_->parser.draft());
}

Recording ReadRow(std::string_view line, const ReadOptions& options) {
  TableParser parser(options, BareRows::kXyzLat);
  parser.Finish(line);
  const Recording& row = parser.draft();
  if (row.has_evidence() || !row.declarations.empty()) return row;
  throw ReadError(row.skipped.empty() ? "not x y z LAT" : row.skipped.front().reason);
}

Recording ReadBeat(std::string_view text, const ReadOptions& options) {
  TableParser parser(options, BareRows::kXyzLat);
  parser.ShareBeat();
  parser.Finish(text);
  Recording table = parser.draft();
  UnskipWithdrawals(table);
  return table;
}

bool LacksOnlyPositions(std::string_view text, const ReadOptions& options) try {
  if (!options.columns.empty()) return false;
  const std::string header(Lines(text).Next().value_or(""));
  std::string ignored;
  return !LayoutFromHeader(header, options.lat_name, ignored) &&
         LayoutFromHeader("x,y,z," + header, options.lat_name, ignored);
} catch (const ReadError&) {
  return false;  // As for one with x and y but no z. The table's reader will say what is wrong.
}

class FollowedFile::State {
 public:
  State(std::string path, const ReadOptions& options) : path_(std::move(path)), table_(options) {}

  News Poll() {
    // The open file comes first, so that its last lines are not lost when it is moved away.
    if (!Changed() && !(Reopen() && Changed())) return Idle();
    return Take(ReadWhole());
  }

 private:
  // Editors often save a last line without its line end.
  News Idle() {
    News news;
    if (remind_at_ && std::chrono::steady_clock::now() > *remind_at_) {
      remind_at_.reset();
      news.gained.notes.emplace_back(
          "The file's last line has no line end yet, and waits for one.");
    }
    return news;
  }

  bool Changed() {
    struct stat now{};
    if (!file_ || fstat(fileno(file_.get()), &now) != 0) return false;
    const struct stat before = std::exchange(status_, now);
    return now.st_ino != before.st_ino || now.st_size != before.st_size ||
           now.st_ctim.tv_sec != before.st_ctim.tv_sec ||
           now.st_ctim.tv_nsec != before.st_ctim.tv_nsec;
  }

  bool Reopen() {
    struct stat named{};
    if (stat(path_.c_str(), &named) != 0 || (file_ && named.st_ino == status_.st_ino)) return false;
    if (!S_ISREG(named.st_mode)) {
      throw ReadError("only a regular file can be followed. Give a pipe as standard input");
    }
    std::FILE* const opened = std::fopen(path_.c_str(), "rbe");
    if (!opened && errno == ENOENT) return false;
    if (!opened) throw ReadError(std::generic_category().message(errno));
    file_.reset(opened, [](std::FILE* file) { std::fclose(file); });
    return true;
  }

  // All of it, since only that shows whether it has grown or was written anew.
  [[nodiscard]] std::string ReadWhole() const {
    const auto size = static_cast<std::size_t>(status_.st_size);
    if (size > kMaxBytes) throw ReadError(kOverTheLimit);
    std::string content(size, '\0');
    const ssize_t count = pread(fileno(file_.get()), content.data(), size, 0);
    if (count < 0) throw ReadError(std::generic_category().message(errno));
    content.resize(count);
    return content;
  }

  News Take(std::string content) {
    const bool replaced = !content.starts_with(content_);
    if (replaced) {
      table_ = table_.Successor();
      cursor_ = {};
      bytes_fed_ = 0;
    }
    content_ = std::move(content);
    const std::size_t whole_lines = content_.find_last_of("\r\n") + 1;
    remind_at_.reset();
    if (!Trim(std::string_view(content_).substr(whole_lines)).empty()) {
      remind_at_ = std::chrono::steady_clock::now() + kPatience;
    }
    if (whole_lines == 0) return {replaced, {}};

    File file = File::InMemory(std::string_view(content_).substr(0, whole_lines));
    if (IsCartoPointList(file.Head())) {
      return {replaced, cursor_.Advance(ReadGrowingCartoList(file, table_.draft().options))};
    }
    if (!IsTable(content_)) {
      throw ReadError("only a table or a CARTO _car.txt can be followed. Leave out --follow");
    }
    table_.Feed(std::string_view(content_).substr(std::exchange(bytes_fed_, content_.size())));
    return {replaced, cursor_.Advance(table_.draft())};
  }

  std::string path_;
  std::shared_ptr<std::FILE> file_;
  struct stat status_{};  // When the file was last read.
  std::string content_;
  std::size_t bytes_fed_ = 0;
  std::optional<std::chrono::steady_clock::time_point> remind_at_;  // Of a line that has not ended.
  TableParser table_;
  Cursor cursor_;
};

FollowedFile::FollowedFile(std::string path, const ReadOptions& options)
    : state_(std::make_unique<State>(std::move(path), options)) {}

FollowedFile::~FollowedFile() = default;

FollowedFile::News FollowedFile::Poll() { return state_->Poll(); }

}  // namespace nexttouch::formats
