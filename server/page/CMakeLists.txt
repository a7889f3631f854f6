find_program(NEXTTOUCH_NPM npm)
if(NOT NEXTTOUCH_NPM)
  message(FATAL_ERROR "The operator page needs npm. Install it, or pass -DNEXTTOUCH_PAGE=OFF.")
endif()
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

set(app ${CMAKE_CURRENT_SOURCE_DIR}/app)
set(modules ${CMAKE_CURRENT_BINARY_DIR}/node_modules)

# Installed in the build tree, and without the linters.
add_custom_command(
  OUTPUT npm.stamp
  COMMAND ${CMAKE_COMMAND} -E copy ${app}/package.json ${app}/package-lock.json .
  COMMAND ${NEXTTOUCH_NPM} ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch npm.stamp
  DEPENDS ${app}/package.json ${app}/package-lock.json
  COMMENT "Installing the page's npm packages")

file(GLOB scripts CONFIGURE_DEPENDS ${app}/src/*.ts)
add_custom_command(
  OUTPUT app.js
  COMMAND ${CMAKE_COMMAND} -E env NODE_PATH=${modules} ${modules}/.bin/esbuild ${app}/src/main.ts
          --bundle --minify --format=esm --target=es2022 --log-level=warning --outfile=app.js
  DEPENDS npm.stamp ${scripts} ${app}/tsconfig.json)

set(assets ${app}/index.html ${app}/style.css ${app}/icon.svg ${CMAKE_CURRENT_BINARY_DIR}/app.js)
add_custom_command(
  OUTPUT assets.cc
  COMMAND ${CMAKE_COMMAND} "-DFILES=${assets}" -DOUTPUT=assets.cc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/Embed.cmake
  DEPENDS ${assets} Embed.cmake
  VERBATIM)
# The bundle is longer than the longest literal that a compiler has to accept.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/assets.cc PROPERTIES
                            COMPILE_OPTIONS -Wno-overlength-strings)

nexttouch_library(page
  ${CMAKE_CURRENT_BINARY_DIR}/assets.cc
  authority.cc
  encoding.cc
  event_stream.cc
  page_server.cc)
target_link_libraries(nexttouch_page PUBLIC nexttouch::wire PRIVATE PkgConfig::httplib OpenSSL::SSL)
