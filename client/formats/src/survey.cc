#include "client/formats/src/survey.h"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "client/formats/src/reader.h"
#include "client/formats/src/zip.h"

namespace nexttouch::formats {
namespace {

constexpr int kMaxZipDepth = 2;  // CARTO wraps its zip in another.

// Any text may be a table, so that comes last.
const Format& FormatOf(File& file) {
  for (const Format* format : {&kVtkFormat, &kVtkXmlFormat, &kPlyFormat, &kMatlabFormat,
                               &kXlsxFormat, &kStlFormat, &kObjFormat, &kForeignFormat}) {
    if (format->recognises(file)) return *format;
  }
  return kTableFormat;
}

std::string Describe(const File& file, const ReadError& error) {
  const std::string name = Printable(file.name());
  const bool named = std::string_view(error.what()).starts_with(name + "/");
  return named ? error.what() : name + ": " + error.what();
}

// Maps that tie keep their order.
void SortByPlaceAndName(std::vector<Draft>& maps) {
  std::multimap<std::tuple<std::string, std::string, std::string, std::string>, Draft> sorted;
  for (Draft& map : maps) {
    auto key = std::tuple(FolderOf(map.file), map.map_name, map.format, map.file);
    sorted.emplace(std::move(key), std::move(map));
  }
  maps.clear();
  for (auto& [key, map] : sorted) maps.push_back(std::move(map));
}

void NameApart(std::vector<Draft>& maps) {
  std::map<std::string, int> uses;
  for (const Draft& map : maps) ++uses[map.map_name];
  const bool one_file = std::ranges::count(maps, maps[0].file, &Draft::file) == std::ssize(maps);
  std::map<std::string, int> given;
  for (Draft& map : maps) {
    std::string& name = map.map_name;
    if (!one_file && (name.empty() || uses[name] > 1)) {
      const bool by_folder = map.format == "carto" && !name.empty();
      name = Printable(by_folder ? FolderOf(map.file).append(name) : map.file);
    }
    if (const int nth = ++given[name]; nth > 1 || name.empty()) name += "#" + std::to_string(nth);
  }
}

class Survey {
 public:
  Survey(const ReadOptions& options, const std::string& given)
      : options_(options),
        exports_{MakeCartoExport(options, given), MakeEnsiteExport(options, given),
                 MakeOpenCarpExport(options, given)} {}

  // Null if the file is no export's.
  [[nodiscard]] Export* OwnerOf(File& file) const {
    for (const auto& one : exports_) {
      if (one->Recognises(file)) return one.get();
    }
    return nullptr;
  }

  // The one file that the user gave, with those beside it that it needs.
  void ReadGiven(File& file) {
    Export* const owner = OwnerOf(file);
    if (!owner) {
      ReadWhole(file, FormatOf(file));
      return;
    }
    owner->Read(file);
    if (file.disk_path().empty()) return;
    const std::filesystem::path folder = std::filesystem::absolute(file.disk_path()).parent_path();
    std::error_code unlisted;
    for (const auto& entry : std::filesystem::directory_iterator(folder, unlisted)) {
      const std::string name = entry.path().filename();
      if (name == file.name() || !owner->Accompanies(name) || !entry.is_regular_file()) continue;
      File companion = File::Open(entry.path(), name);
      Guarded(companion, [&] {
        if (owner->Recognises(companion)) owner->Read(companion);
      });
    }
  }

  void VisitZip(File& zip, const std::string& prefix, int depth) {
    if (depth == kMaxZipDepth) throw ReadError("the zips are nested too deep. Unpack them");
    ForEachInZip(zip, prefix, [&](File& file) { Visit(file, depth + 1); });
  }

  // One file of a folder or an archive, most of whose files are no maps.
  void Visit(File& file, int depth) {
    Guarded(file, [&] {
      if (Export* const owner = OwnerOf(file)) {
        owner->Read(file);
      } else if (IsArchive(file.Head())) {
        VisitZip(file, file.name() + "/", depth);
      } else if (const Format& format = FormatOf(file);
                 &format != &kTableFormat || file.NameBefore(".csv") || file.NameBefore(".tsv")) {
        ReadWhole(file, format);
      } else {
        // An export holds thousands of other text files, too large to read for nothing.
        throw WrongKind("a table among other files must end in .csv or .tsv");
      }
    });
  }

  std::vector<Draft> Finish() {
    for (const auto& one : exports_) std::ranges::move(one->Finish(), std::back_inserter(maps_));
    if (maps_.empty()) {
      const std::string& example = failures_.empty() ? passed_over_example_ : failures_.front();
      throw ReadError("it holds no map: no mapping system's export, surface or table of touches" +
                      (example.empty() ? "" : " (" + example + ")"));
    }
    SortByPlaceAndName(maps_);
    if (maps_.size() > 1) NameApart(maps_);
    for (Draft& map : maps_) {
      map.notes.insert(map.notes.begin(), failures_.begin(), failures_.end());
      if (passed_over_ == 0) continue;
      map.Note("Passed over " + Counted(passed_over_, "file", "files") + " with no map (" +
               passed_over_example_ + ").");
    }
    return std::move(maps_);
  }

 private:
  void ReadWhole(File& file, const Format& format) {
    for (Draft& map : format.read(file, options_)) {
      map.file = file.name();
      maps_.push_back(std::move(map));
    }
  }

  template <class Function>
  void Guarded(File& file, const Function& read) {
    try {
      read();
    } catch (const WrongKind& error) {
      // A table that lacks a column is the likeliest to have been meant as a map.
      if (++passed_over_ == 1 || file.NameBefore(".csv")) {
        passed_over_example_ = Describe(file, error);
      }
    } catch (const ReadError& error) {
      // The broken file may be the very map that is meant, unless the user has named one.
      if (options_.map_name.empty()) throw ReadError(Describe(file, error));
      failures_.push_back("Could not read " + Describe(file, error) + ".");
    }
  }

  const ReadOptions& options_;
  std::array<std::unique_ptr<Export>, 3> exports_;
  std::vector<Draft> maps_;
  std::vector<std::string> failures_;
  std::size_t passed_over_ = 0;
  std::string passed_over_example_;
};

}  // namespace

std::vector<Draft> SurveyFile(File& file, const ReadOptions& options) {
  const bool archive = IsArchive(file.Head());
  Survey survey(options, archive ? "" : file.name());
  if (archive) {
    survey.VisitZip(file, "", 0);
  } else {
    survey.ReadGiven(file);
  }
  return survey.Finish();
}

std::vector<Draft> SurveyFolder(const std::filesystem::path& folder, const ReadOptions& options) {
  const std::size_t prefix_size = (folder / "").native().size();
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           folder, std::filesystem::directory_options::skip_permission_denied)) {
    if (entry.is_regular_file()) names.push_back(entry.path().native().substr(prefix_size));
  }
  std::ranges::sort(names);
  Survey survey(options, "");
  for (const std::string& name : names) {
    File file = File::Open(folder / name, name);
    survey.Visit(file, 0);
  }
  return survey.Finish();
}

bool IsTable(std::string_view start) {
  const ReadOptions options;
  File file = File::InMemory(start);
  return !IsArchive(file.Head()) && Survey(options, "").OwnerOf(file) == nullptr &&
         &FormatOf(file) == &kTableFormat;
}

}  // namespace nexttouch::formats
