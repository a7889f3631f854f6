nexttouch_library(page
  encoding.cc
  event_stream.cc
  page_server.cc
  session_routes.cc)
nexttouch_embed_page(nexttouch_page ${CMAKE_CURRENT_SOURCE_DIR}/assets.cc.in
                     index.html style.css icon.svg app.js)
target_link_libraries(nexttouch_page PUBLIC nexttouch::edge PRIVATE nexttouch::sessions)
