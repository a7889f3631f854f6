#include "client/formats/src/survey.h"

#include <algorithm>

#include "client/formats/src/maps.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/text.h"
#include "client/formats/src/zip.h"

namespace nexttouch::formats {
namespace {

constexpr int kMaxZipDepth = 2;  // CARTO wraps its zip in another.

File OpenWithin(const std::filesystem::path& folder, const std::string& name) {
  try {
    return File::Open(folder / name, name);
  } catch (const ReadError& error) {
    throw ReadError(Printable(name) + ": " + error.what());
  }
}

// Gathers the maps of a folder or an archive, most of whose files are none.
class Survey {
 public:
  explicit Survey(const ReadOptions& options) : options_(options) {}

  void VisitZip(File& zip, const std::string& prefix, int depth) {
    if (depth == kMaxZipDepth) throw ReadError("the zips are nested too deep. Unpack them");
    ForEachInZip(zip, prefix, budget_bytes_, [&](File& file) { Visit(file, depth + 1); });
  }

  void Visit(File& file, int depth) {
    try {
      if (IsZip(file.head())) {
        VisitZip(file, file.name() + "/", depth);
        return;
      }
      const Reader& reader = ReaderFor(file.head());
      // An export holds thousands of other text files, too large to read for nothing.
      if (&reader == &kTableReader && !file.NameBefore(".csv") && !file.NameBefore(".tsv")) return;
      for (Part& part : reader.read(file, options_))
        parts_.push_back({file.name(), std::move(part)});
    } catch (const WrongKind& error) {
      if (passed_over_.empty()) passed_over_ = Describe(file, error);
    } catch (const ReadError& error) {
      // The broken file may be the very map that is meant, unless the user has named one.
      if (options_.map_name.empty()) throw ReadError(Describe(file, error));
      failures_.push_back("Could not read " + Describe(file, error) + ".");
    }
  }

  std::vector<Recording> Finish() {
    if (parts_.empty()) {
      const std::string& example = failures_.empty() ? passed_over_ : failures_.front();
      throw ReadError(
          "it holds no map: no CARTO, EnSite or MATLAB export, VTK, PLY or CSV of "
          "touches" +
          (example.empty() ? "" : " (" + example + ")"));
    }
    std::vector<Recording> maps = JoinParts(std::move(parts_));
    for (Recording& map : maps)
      map.notes.insert(map.notes.end(), failures_.begin(), failures_.end());
    return maps;
  }

 private:
  static std::string Describe(const File& file, const ReadError& error) {
    const std::string name = Printable(file.name());
    return std::string_view(error.what()).starts_with(name + "/") ? error.what()
                                                                  : name + ": " + error.what();
  }

  const ReadOptions& options_;
  std::size_t budget_bytes_ = kMaxBytes;
  std::vector<FoundPart> parts_;
  std::vector<std::string> failures_;
  std::string passed_over_;
};

}  // namespace

const Reader& ReaderFor(std::string_view head) {
  for (const Reader* reader :
       {&kVtkReader, &kPlyReader, &kCartoPointsReader, &kCartoMeshReader, &kEnsitePrecisionReader,
        &kEnsiteXReader, &kEnsiteGeometryReader, &kMatlabReader, &kForeignReader}) {
    if (reader->recognises(head)) return *reader;
  }
  return kTableReader;
}

std::vector<Recording> SurveyFile(File& file, const ReadOptions& options) {
  if (IsZip(file.head())) {
    Survey survey(options);
    survey.VisitZip(file, "", 0);
    return survey.Finish();
  }
  std::vector<FoundPart> parts;
  for (Part& part : ReaderFor(file.head()).read(file, options))
    parts.push_back({"", std::move(part)});
  return JoinParts(std::move(parts));
}

std::vector<Recording> SurveyFolder(const std::filesystem::path& folder,
                                    const ReadOptions& options) {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           folder, std::filesystem::directory_options::skip_permission_denied)) {
    if (entry.is_regular_file()) names.push_back(entry.path().lexically_relative(folder));
  }
  std::ranges::sort(names);
  Survey survey(options);
  for (const std::string& name : names) {
    File file = OpenWithin(folder, name);
    survey.Visit(file, 0);
  }
  return survey.Finish();
}

}  // namespace nexttouch::formats
