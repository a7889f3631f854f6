#pragma once

// What the server sends to the page. app/src/api.ts reads it.

#include <cstdint>
#include <string>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::page {

// Protobuf's JSON form on one line, with zeros and empty lists written out.
std::string ToJson(const google::protobuf::Message& message);

// The number of coordinates, the coordinates, then the vertex indices: 4 little-endian bytes each,
// so that the browser can hand a large mesh to WebGL without parsing it.
std::string ToBytes(const v1::Anatomy& anatomy);

// These two start with the length of a JSON header, which is padded to a multiple of 4 bytes:
//   {anatomySequence, vertexCount, triangleCount, chambers}
// The coordinates and the vertex indices follow it. A map's header adds {sequence, isPatch,
// valueCount}, its mesh may be empty, and it ends with lat_ms, lat_sd_ms and source_probability.
std::string PackSurface(const v1::Anatomy& anatomy, std::uint64_t anatomy_sequence);
std::string PackMap(const v1::GetMapResponse& map);

}  // namespace nexttouch::page
