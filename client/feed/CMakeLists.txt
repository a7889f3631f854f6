nexttouch_library(feed declarations.cc feed.cc holdings.cc ledger.cc requests.cc)
target_link_libraries(nexttouch_feed PUBLIC nexttouch::client nexttouch::formats)
