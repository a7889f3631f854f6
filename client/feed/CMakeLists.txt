nexttouch_library(feed declarations.cc feed.cc holdings.cc ledger.cc requests.cc)
target_link_libraries(nexttouch_feed PUBLIC nexttouch::client nexttouch::formats)
nexttouch_precompile(nexttouch_feed <nexttouch/v1/guidance.pb.h>)
nexttouch_optimise_lightly(nexttouch_feed)
