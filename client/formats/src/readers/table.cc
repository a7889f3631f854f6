// Tables of touches. Any text may be one, so this reader is asked last.

#include "client/formats/src/reader.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {

namespace {

std::vector<Part> ReadTable(File& file, const ReadOptions& options) {
  if (Trim(file.Content()).empty()) throw WrongKind("the file is empty");
  TableParser parser(options);
  parser.Finish(file.Bytes());
  Recording recording = parser.recording();
  NotePlaceholders(recording);
  return OnePart(std::move(recording));
}

}  // namespace

const Reader kTableReader{[](std::string_view) { return true; }, ReadTable};

}  // namespace nexttouch::formats
