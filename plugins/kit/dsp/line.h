// The ring of samples behind delays, combs, all-passes and the reverb's diffusers.

#ifndef TACET_DSP_LINE_H
#define TACET_DSP_LINE_H

#include <stdint.h>

typedef struct {
  uint32_t length;
  uint32_t position;
  float feedback;    ///< From the ring's output to its input.
  float feedforward; ///< From the ring's input to the output.
} Line;

/// Runs a line whose `length` samples are at `ring`.
void tacet_dsp_run_line(Line* line, float* ring, const float* in, float* out,
                        uint32_t frames);

#endif
