#pragma once

// Enums are converted through tables of (core value, wire value).

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "nexttouch/core/invalid_input.h"

namespace nexttouch::wire {

template <class Core, class Wire, std::size_t N>
Wire EnumToWire(const std::array<std::pair<Core, Wire>, N>& table, Core value) {
  return std::ranges::find(table, value, &std::pair<Core, Wire>::first)->second;
}

template <class Core, class Wire, std::size_t N>
Core EnumFromWire(const std::array<std::pair<Core, Wire>, N>& table, Wire value,
                  const std::string& field) {
  const auto found = std::ranges::find(table, value, &std::pair<Core, Wire>::second);
  if (found == table.end()) {
    throw InvalidInput(field + " is " + std::to_string(value) + ", which is not a known value");
  }
  return found->first;
}

}  // namespace nexttouch::wire
