#pragma once

// The files of a CARTO 3 export. export.cc puts them together. All that read throw ReadError.

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/draft.h"
#include "client/formats/src/file.h"

namespace nexttouch::formats {

// An empty map in CARTO's frame.
Draft CartoDraft(const ReadOptions& options);

// <map>.mesh
Draft ReadCartoMesh(File& file, const ReadOptions& options);

struct CartoPoint {
  Reading reading;
  std::string id;
  std::vector<std::string> tag_ids;
};

// <map>_car.txt
struct CartoPointList {
  std::string map_name;
  std::vector<CartoPoint> points;
};

bool IsCartoPointList(std::string_view head);
CartoPointList ReadCartoPoints(File& file);

// The name of each tag that a study defines, by its id.
using CartoTagNames = std::map<std::string, std::string>;

void AddCartoPoints(Draft& map, std::vector<CartoPoint> points, CartoTagNames tag_names = {});

}  // namespace nexttouch::formats
