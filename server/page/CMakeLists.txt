find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

nexttouch_library(page
  authority.cc
  encoding.cc
  event_stream.cc
  page_server.cc)
nexttouch_embed_page(nexttouch_page ${CMAKE_CURRENT_SOURCE_DIR}/assets.cc.in
                     index.html style.css icon.svg app.js)
target_link_libraries(nexttouch_page PUBLIC nexttouch::wire PRIVATE PkgConfig::httplib OpenSSL::SSL)
