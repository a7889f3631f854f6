# cmake -DFILES=LIST -DOUTPUT=FILE -P Embed.cmake: defines Assets() of assets.h from text files.

set(entries "")
foreach(path ${FILES})
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  string(APPEND entries "      Asset{\"${name}\", R\"embedded(${content})embedded\"sv},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"server/page/assets.h\"

#include <array>

std::span<const nexttouch::page::Asset> nexttouch::page::Assets() {
  using std::string_view_literals::operator\"\"sv;
  static constexpr std::array kAssets{
${entries}  };
  return kAssets;
}
")
