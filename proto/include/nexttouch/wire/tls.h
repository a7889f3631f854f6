#pragma once

namespace nexttouch::wire {

// For a program to call first. OpenSSL tears itself down at exit, while gRPC's threads, which
// nobody can join, may still be in a handshake. This stops it from doing so.
void KeepTlsUntilExit();

}  // namespace nexttouch::wire
