#pragma once

// Ctrl-C, SIGTERM, a hang-up or a closed pipe as a request to stop, so that destructors run and a
// private server's files are removed.

#include <chrono>
#include <exception>

namespace nexttouch::cli {

// Ends the program quietly, with exit code 130.
class Interrupted : public std::exception {};

// From here on such a signal only sets a flag, and makes a blocking read fail with EINTR. A second
// one ends the program at once. Connection calls this.
void CatchInterrupts();

// From here on Ctrl-C, SIGTERM and a hang-up end the program at once, as they do by default.
void ReleaseInterrupts();

bool WasInterrupted();
void ThrowIfInterrupted();

// Sleeps. Returns false as soon as the program is interrupted.
bool Pause(std::chrono::duration<double> time);

}  // namespace nexttouch::cli
