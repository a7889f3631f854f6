#pragma once

// Settles the units of formats that do not fix them.

#include <string_view>

#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// The factor from a file's numbers to mm or to ms.
struct Scale {
  double factor = 1;
  bool known = false;  // Stated by the file or the user, not merely assumed.
};

// `stated` is the file's own word, if it has one, and outranks the option. Throws ReadError.
Scale LengthScale(std::string_view stated, const ReadOptions& options);
Scale TimeScale(std::string_view stated, const ReadOptions& options);

// Sets the recording's doubts where its size does not suit a heart in an assumed unit.
void JudgeUnits(Recording& recording, Scale length, Scale time);

// Adds a note if the earliest times look like some program's mark for "no value". They stay, as
// they could be real.
void NotePlaceholders(Recording& recording);

}  // namespace nexttouch::formats
