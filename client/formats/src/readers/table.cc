// Tables of touches. Any text may be one, so this reader is asked last.

#include "client/formats/src/reader.h"
#include "client/formats/src/table/table_parser.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {

const Reader kTableReader{[](std::string_view) { return true; },
                          [](File& file, const ReadOptions& options) {
                            if (Trim(file.Content()).empty()) throw WrongKind("the file is empty");
                            TableParser parser(options);
                            parser.Finish(file.Bytes());
                            return OnePart(parser.recording());
                          }};

}  // namespace nexttouch::formats
