#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/support/channel_arguments.h>

#include <memory>

#include "nexttouch/client/options.h"

namespace nexttouch::client {

// The settings of every channel to this server.
grpc::ChannelArguments ArgumentsFor(const ClientOptions& options);

// Checks the options, and throws Error. The channel connects when it is first used.
std::shared_ptr<grpc::Channel> OpenChannel(const ClientOptions& options);

}  // namespace nexttouch::client
