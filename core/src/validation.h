#pragma once

#include <cstddef>
#include <string>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

// "list[index]", for a message.
std::string Element(const std::string& list, std::size_t index);

// These throw InvalidInput.
void ValidateTouch(const Touch& touch, const std::string& field);
void ValidateMesh(const Mesh& mesh);

}  // namespace nexttouch
