#pragma once

// The two kinds of reader. survey.cc lists them all.

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "client/formats/src/draft.h"
#include "client/formats/src/file.h"

namespace nexttouch::formats {

// The file is sound but holds no map. In a folder or an archive it is passed over.
class WrongKind : public ReadError {
 public:
  using ReadError::ReadError;
};

// A format in which one file holds its maps whole.
struct Format {
  bool (*recognises)(File& file);
  std::vector<Draft> (*read)(File& file, const ReadOptions& options);  // Throws ReadError.
};

inline std::vector<Draft> Only(Draft draft) {
  std::vector<Draft> drafts;
  drafts.push_back(std::move(draft));
  return drafts;
}

extern const Format kMatlabFormat;
extern const Format kObjFormat;
extern const Format kPlyFormat;
extern const Format kStlFormat;
extern const Format kTableFormat;
extern const Format kVtkFormat;
extern const Format kVtkXmlFormat;
extern const Format kXlsxFormat;
// Formats that are not read. Throws WrongKind, saying what the file is and what to export instead.
extern const Format kForeignFormat;

// A format that spreads a map over several files, which may come in any order. Read() and Finish()
// throw ReadError.
class Export {
 public:
  // `given` is the name of the one file that the user gave. It is empty for a folder or a zip.
  Export(ReadOptions options, std::string given)
      : options_(std::move(options)), given_(std::move(given)) {}
  virtual ~Export() = default;

  [[nodiscard]] virtual bool Recognises(File& file) const = 0;
  virtual void Read(File& file) = 0;
  // Whether a file that lies beside the given one is needed to read it rightly.
  [[nodiscard]] virtual bool Accompanies(const std::string& /*name*/) const { return false; }
  virtual std::vector<Draft> Finish() = 0;

 protected:
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  [[nodiscard]] const std::string& given() const { return given_; }

 private:
  ReadOptions options_;
  std::string given_;
};

std::unique_ptr<Export> MakeCartoExport(const ReadOptions& options, const std::string& given);
std::unique_ptr<Export> MakeEnsiteExport(const ReadOptions& options, const std::string& given);
std::unique_ptr<Export> MakeOpenCarpExport(const ReadOptions& options, const std::string& given);

}  // namespace nexttouch::formats
