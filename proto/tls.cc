#include "nexttouch/wire/tls.h"

#include <openssl/crypto.h>

namespace nexttouch::wire {

void KeepTlsUntilExit() { OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr); }

}  // namespace nexttouch::wire
