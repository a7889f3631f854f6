#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/scanner.h"
#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// Throws ReadError.
inline pugi::xml_document ParseXml(std::string_view text, unsigned options = pugi::parse_default) {
  text = Trim(text);
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(
      std::to_address(text.begin()), text.size(), options, pugi::encoding_utf8);
  if (result.status != pugi::status_ok) {
    throw ReadError("the XML is broken at byte " + std::to_string(result.offset) + " (" +
                    result.description() + "). Copy or export it again");
  }
  return document;
}

// Empty where there is none.
inline std::string_view Attribute(const pugi::xml_node& node, const char* name) {
  return node.attribute(name).value();
}

// Adds the numbers that an element holds as text. Throws ReadError.
inline void AppendXmlNumbers(const pugi::xml_node& element, std::vector<double>& numbers) {
  try {
    for (const pugi::xml_node& text : element.children()) {
      if (text.type() == pugi::node_comment) continue;
      for (Scanner scanner(text.value()); !scanner.AtEnd();) numbers.push_back(scanner.Number({}));
    }
  } catch (const ReadError& error) {
    throw ReadError("within <" + Excerpt(element.name()) + ">, " + error.what());
  }
}

}  // namespace nexttouch::formats
