// An instrument with two outputs, as the benchmark plays it.

#ifndef TACET_FAUST_BENCH_SYNTH_H
#define TACET_FAUST_BENCH_SYNTH_H

/// Tacet's default limit, and so the voices that the peer is given.
#define VOICES 32

#define RATE 48000

typedef struct {
  void* (*make)(const char* program);
  void (*key_on)(void* synth, int key, int velocity);
  void (*run)(void* synth, int frames, float** out);
  void (*free)(void* synth);
} Synth;

#endif
