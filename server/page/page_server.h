#pragma once

// The operator's page: a read-only live view of the sessions, served over HTTP.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::page {

// All that the page may ask of the server. Called from many threads at once. An unknown session
// gives an empty answer; an exception ends the one HTTP request that met it.
class SessionSource {
 public:
  virtual ~SessionSource() = default;

  // At most `limit` sessions, newest first.
  virtual std::vector<v1::Session> ListSessions(std::size_t limit) = 0;
  virtual std::optional<v1::Session> FindSession(const std::string& id) = 0;
  virtual std::optional<v1::Anatomy> FindAnatomy(const std::string& id) = 0;
  // The steps that follow `sequence`, in order: at most `limit`, and at least one if there is any.
  virtual std::vector<v1::Step> StepsAfter(const std::string& id, std::uint64_t sequence,
                                           std::size_t limit) = 0;
  // Blocks until the session has a step after `sequence`, is closed or is gone, or until `timeout`
  // has passed. Returns at once if one of these holds already.
  virtual void WaitForChange(const std::string& id, std::uint64_t sequence,
                             std::chrono::milliseconds timeout) = 0;
};

struct PageOptions {
  // HOST:PORT, or [HOST]:PORT for IPv6. Port 0 takes a free one.
  std::string address;
  // Host names that browsers may use, besides localhost, IP addresses, the host in `address` and
  // the names in the certificate.
  std::vector<std::string> allowed_hosts;
  // PEM files. With no certificate the page is plain HTTP. With a client CA, every browser must
  // show a certificate signed by it.
  std::string certificate_file;
  std::string key_file;
  std::string client_ca_file;
  // Judges a bearer token, given without the word "Bearer". Called from many threads at once.
  // If it is not set, no token is asked for.
  std::function<bool(std::string_view token)> accepts_token;
};

// Serves from construction to destruction, on threads of its own.
class PageServer {
 public:
  // Throws std::runtime_error, naming the cause, if the address is malformed or taken or a TLS
  // file is unusable. `source` must outlive this object.
  PageServer(PageOptions options, SessionSource& source);
  // Hangs up on every browser: within a second, or a few if one has stalled.
  ~PageServer();

  PageServer(const PageServer&) = delete;
  PageServer& operator=(const PageServer&) = delete;

  // Such as "http://127.0.0.1:8080/", with the port in use. "#session=ID" after it opens a session.
  [[nodiscard]] const std::string& Url() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace nexttouch::page
