#pragma once

// What the server sends to the page. app/src/api.ts reads it.

#include <string>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::page {

// Protobuf's JSON form on one line, with zeros and empty lists written out.
std::string ToJson(const google::protobuf::Message& message);

// The number of coordinates, the coordinates, then the vertex indices: 4 little-endian bytes each,
// so that the browser can hand a large mesh to WebGL without parsing it.
std::string ToBytes(const v1::Anatomy& anatomy);

}  // namespace nexttouch::page
