// A JACK timebase master in 3/4 at 90 BPM, driven by lines on its input: "play",
// "stop", or a frame to go to.

#include <jack/jack.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define TEMPO 90
#define BEATS_PER_BAR 3
#define TICKS_PER_BEAT 1920

static void count_beats(jack_transport_state_t state, jack_nframes_t frames,
                        jack_position_t* at, int moved, void* data)
{
  (void)state;
  (void)frames;
  (void)moved;
  (void)data;
  const long ticks = (long)at->frame * TEMPO * TICKS_PER_BEAT / (60L * at->frame_rate);
  at->valid = JackPositionBBT;
  at->bar = (int32_t)(ticks / TICKS_PER_BEAT / BEATS_PER_BAR + 1);
  at->beat = (int32_t)(ticks / TICKS_PER_BEAT % BEATS_PER_BAR + 1);
  at->tick = (int32_t)(ticks % TICKS_PER_BEAT);
  at->beats_per_bar = BEATS_PER_BAR;
  at->beat_type = 4;
  at->ticks_per_beat = TICKS_PER_BEAT;
  at->beats_per_minute = TEMPO;
}

int main(void)
{
  jack_client_t* const jack = jack_client_open("timebase", JackNoStartServer, NULL);
  if (!jack || jack_set_timebase_callback(jack, 0, count_beats, NULL) ||
      jack_activate(jack)) {
    return EXIT_FAILURE;
  }
  for (char line[32]; fgets(line, sizeof(line), stdin);) {
    if (*line == 'p') {
      jack_transport_start(jack);
    } else if (*line == 's') {
      jack_transport_stop(jack);
    } else {
      jack_transport_locate(jack, (jack_nframes_t)strtoul(line, NULL, 10));
    }
  }
  _exit(EXIT_SUCCESS); // JACK 2 can deadlock a client that closes
}
