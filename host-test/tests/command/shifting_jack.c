// Preloaded, it makes SIGUSR1 announce a sample rate of 96 kHz, as PipeWire may do
// and JACK 2 cannot.

#include <jack/jack.h>

#include <signal.h>

static JackSampleRateCallback announce;
static void* listener;

static void shift(int number)
{
  (void)number;
  announce(96000, listener);
}

__attribute__((visibility("default"))) int
jack_set_sample_rate_callback(jack_client_t* client,
                              JackSampleRateCallback srate_callback, void* arg)
{
  (void)client;
  announce = srate_callback;
  listener = arg;
  return sigaction(
      SIGUSR1, &(struct sigaction){.sa_handler = shift, .sa_flags = SA_RESTART}, NULL);
}
