#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/budget.h"
#include "client/formats/src/scanner.h"
#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// pugixml keeps a copy of the text, a node for each element and each run of text, and an attribute
// for each equals sign at most.
inline void DrawForXml(std::string_view text) {
  constexpr std::size_t kNodeBytes = 64;
  constexpr std::size_t kAttributeBytes = 40;
  Budget::Draw(text.size());
  std::size_t bytes = 0;
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    if ((text[i] == '<' && text[i + 1] != '/') || (text[i] == '>' && text[i + 1] != '<')) {
      bytes += kNodeBytes;
    }
    if (text[i] == '=') bytes += kAttributeBytes;
  }
  Budget::Draw(bytes);
}

// Throws ReadError.
inline pugi::xml_document ParseXml(std::string_view text, unsigned options = pugi::parse_default) {
  text = Trim(text);
  DrawForXml(text);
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
      for (Scanner scanner(text.value()); !scanner.AtEnd();) Push(numbers, scanner.Number({}));
    }
  } catch (const ReadError& error) {
    throw ReadError("within <" + Excerpt(element.name()) + ">, " + error.what());
  }
}

}  // namespace nexttouch::formats
