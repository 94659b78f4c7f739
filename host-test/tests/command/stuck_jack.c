// Preloaded, this makes JACK 2's rare deadlock in jack_client_close() happen each time.

#include <jack/jack.h>

#include <unistd.h>

__attribute__((visibility("default"))) int jack_client_close(jack_client_t* client)
{
  (void)client;
  for (;;) {
    pause();
  }
}
