#pragma once

#include <google/protobuf/message.h>

#include "nexttouch/client/error.h"

namespace nexttouch::client {

// Throws an Error that names the first field of `request`, at any depth, whose text is not UTF-8.
// The server could not parse such a request, and so could not say what is wrong with it.
void RequireUtf8(const google::protobuf::Message& request, ErrorCode code);

}  // namespace nexttouch::client
