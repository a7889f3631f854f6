#include "nexttouch/wire/certificate.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

namespace nexttouch::wire {
namespace {

std::time_t ToTime(const ASN1_TIME* time) {
  std::tm fields{};
  ASN1_TIME_to_tm(time, &fields);
  return timegm(&fields);
}

std::string Date(std::time_t time) {
  std::tm fields{};
  std::array<char, 32> text{};
  return {text.data(),
          std::strftime(text.data(), text.size(), "%F %R UTC", gmtime_r(&time, &fields))};
}

std::vector<Validity> ReadEach(std::string_view pem) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> text(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  std::vector<Validity> each;
  while (text) {
    const std::unique_ptr<X509, decltype(&X509_free)> certificate(
        PEM_read_bio_X509(text.get(), nullptr, nullptr, nullptr), X509_free);
    if (!certificate) break;
    each.push_back({ToTime(X509_get0_notBefore(certificate.get())),
                    ToTime(X509_get0_notAfter(certificate.get()))});
  }
  ERR_clear_error();  // OpenSSL counts the end of the text as one.
  return each;
}

}  // namespace

std::optional<std::string> Validity::Lapse(std::time_t now) const {
  if (now >= until) return "expired on " + Date(until);
  if (now < from) return "is not valid before " + Date(from);
  return std::nullopt;
}

Validity ValidityOfChain(std::string_view pem) {
  Validity all;
  for (const auto& [from, until] : ReadEach(pem)) {
    all = {std::max(all.from, from), std::min(all.until, until)};
  }
  return all;
}

Validity ValidityOfAuthorities(std::string_view pem) {
  const std::vector<Validity> each = ReadEach(pem);
  if (each.empty()) return {};
  return {std::ranges::min(each, {}, &Validity::from).from,
          std::ranges::max(each, {}, &Validity::until).until};
}

}  // namespace nexttouch::wire
