#include "client/cli/export/take_away.h"

#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>

#include "client/cli/export/csv.h"
#include "client/cli/export/html.h"
#include "client/cli/export/scene.h"
#include "client/cli/export/surface.h"
#include "client/cli/file_name.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

std::string FormatOf(const std::string& path, const std::string& asked) {
  if (asked.empty()) {
    const std::string ending = CheckOutputName(
        "--output", path, {".csv", ".json", ".html", ".vtp", ".vtu", ".svg", ".txt"});
    return ending == ".txt" ? "csv" : ending.substr(1);
  }
  // The last four endings promise no format.
  CheckOutputName("--format " + asked, path,
                  {asked == "touches" ? ".csv" : '.' + asked, ".txt", ".dat", ".out", ".tmp"});
  return asked;
}

std::string Content(const std::string& format, const client::Client& client, const Record& record,
                    const std::optional<Scene>& scene) {
  if (format == "csv") return RecordCsv(record);
  if (format == "touches") return StandingCsv(record);
  if (format == "json") return RecordJson(record);
  if (format == "html") return RecordHtml(client, record, scene ? scene->truth : std::nullopt);
  if (format == "svg") return Picture(scene ? *scene : SceneOf(record, LastMap(client, record)));
  const LastMap last(client, record);
  if (last.is_stale) Note(kStaleAnatomy);
  return SurfaceXml(record, last.map, last.is_stale,
                    format == "vtp" ? VtkDataSet::kPolyData : VtkDataSet::kUnstructuredGrid);
}

// A terminal must not act on a label's control characters.
void Deliver(const std::string& path, const std::string& content) {
  if (path != "-" || isatty(STDOUT_FILENO) == 0) {
    WriteFile(path, content);
    return;
  }
  for (const absl::string_view line : absl::StrSplit(absl::StripSuffix(content, "\n"), '\n')) {
    Print(Printable(std::string(line)));
  }
}

}  // namespace

void DeclareTakeAwayFlags(Flags command, TakeAwayFlags& flags) {
  command
      .Add("--output", flags.paths,
           "Save as .html, .vtp, .vtu, .svg, .json or .csv; may be repeated")
      .Placeholder("FILE")
      .Unsplit();
  command.Add("--picture", flags.picture_path, "Draw the map, the touches and the estimate")
      .Placeholder("FILE.svg");
}

std::vector<std::string> FormatNames() {
  return {"csv", "json", "touches", "html", "vtp", "vtu", "svg"};
}

TakeAway::TakeAway(const TakeAwayFlags& flags, const std::vector<std::string>& inputs) {
  for (const std::string& path : flags.paths) {
    outputs_.push_back({path, FormatOf(path, flags.format)});
    if (outputs_.back().format == "html") RequireOfflinePage();
  }
  if (!flags.picture_path.empty()) {
    CheckOutputName("--picture", flags.picture_path, {".svg"});
    outputs_.push_back({flags.picture_path, "svg"});
  }
  for (const Output& output : outputs_) ProtectInputs({output.path}, inputs);
}

void TakeAway::Write(const client::Client& client, const std::string& session_id,
                     const std::optional<Scene>& scene) const {
  if (outputs_.empty()) return;
  const bool with_anatomy = std::ranges::any_of(outputs_, [](const Output& output) {
    return output.format == "json" || output.format == "html" || output.format == "svg";
  });
  Write(client, FetchRecord(client, session_id, with_anatomy), scene);
}

void TakeAway::Write(const client::Client& client, const Record& record,
                     const std::optional<Scene>& scene) const {
  for (const auto& [path, format] : outputs_) Deliver(path, Content(format, client, record, scene));
  if (!record.damage.empty()) {
    throw std::runtime_error("wrote the " + Count(record.steps.size(), "step") +
                             " that could be read, but " + record.damage);
  }
}

}  // namespace nexttouch::cli
