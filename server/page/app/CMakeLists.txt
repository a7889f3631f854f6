# Builds the page's files. The server embeds them to serve them, and the CLI embeds offline.html to
# save a session as one file. Neither depends on the other for it.

find_program(NEXTTOUCH_NPM npm)
find_program(NEXTTOUCH_NODE node)
if(NOT NEXTTOUCH_NPM OR NOT NEXTTOUCH_NODE)
  message(FATAL_ERROR "The operator page needs npm. Install it, or pass -DNEXTTOUCH_PAGE=OFF.")
endif()

set(app ${CMAKE_CURRENT_SOURCE_DIR})
set(modules ${CMAKE_CURRENT_BINARY_DIR}/node_modules)

# Installed in the build tree, and without the linters.
add_custom_command(
  OUTPUT npm.stamp
  COMMAND ${CMAKE_COMMAND} -E copy ${app}/package.json ${app}/package-lock.json .
  COMMAND ${NEXTTOUCH_NPM} ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch npm.stamp
  DEPENDS ${app}/package.json ${app}/package-lock.json
  COMMENT "Installing the page's npm packages")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${app}/src/*.ts ${app}/style/*.css)
set(files index.html style.css icon.svg app.js offline.html)
add_custom_command(
  OUTPUT ${files}
  COMMAND ${NEXTTOUCH_NODE} ${app}/bundle.js
  DEPENDS npm.stamp ${sources} ${app}/bundle.js ${app}/index.html ${app}/icon.svg ${app}/tsconfig.json
  COMMENT "Bundling the page")
add_custom_target(nexttouch_page_files DEPENDS ${files})

# Adds to TARGET the source that TEMPLATE gives when it is filled with the built files that follow.
function(nexttouch_embed_page target template)
  get_target_property(built nexttouch_page_files BINARY_DIR)
  list(TRANSFORM ARGN PREPEND ${built}/ OUTPUT_VARIABLE paths)
  cmake_path(GET template STEM name)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cc)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Embed.cmake)
  add_custom_command(
    OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} "-DFILES=${paths}" -DTEMPLATE=${template} -DOUTPUT=${source} -P ${script}
    DEPENDS nexttouch_page_files ${paths} ${template} ${script}
    VERBATIM)
  # The bundle is longer than the longest literal that a compiler has to accept.
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
  target_sources(${target} PRIVATE ${source})
endfunction()

# Gives TARGET the function nexttouch::cli::OfflinePage(), and the macro NEXTTOUCH_HAS_PAGE.
function(nexttouch_embed_offline_page target)
  nexttouch_embed_page(${target} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/offline_page.cc.in offline.html)
  target_compile_definitions(${target} PRIVATE NEXTTOUCH_HAS_PAGE)
endfunction()
