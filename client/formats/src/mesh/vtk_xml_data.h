#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "client/formats/src/scanner.h"
#include "client/formats/src/xml.h"

namespace nexttouch::formats {

// Decodes the arrays of one XML VTK file: as text, base64 or raw bytes, in place or appended, and
// plain or compressed. Everything here throws ReadError.
class VtkXmlData {
 public:
  // `appended` is what follows the underscore in <AppendedData>.
  VtkXmlData(const pugi::xml_node& root, std::string_view appended, std::size_t file_bytes);

  // All the numbers of a <DataArray>. Those of a string are its bytes.
  std::vector<double> Numbers(const pugi::xml_node& array);

 private:
  class Source;

  std::string Unpack(Source source, std::size_t number_bytes);

  std::string_view appended_;
  bool appended_is_base64_;
  std::string_view compressor_;
  Storage storage_;
  NumberType header_type_;
  std::size_t most_array_bytes_;
};

}  // namespace nexttouch::formats
