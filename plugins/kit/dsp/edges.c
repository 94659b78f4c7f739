#include "edges.h"

#include "number.h"

#include <math.h>

#define POINTS (EDGE_FRAMES * EDGE_PHASES)

/// In cycles per frame. The window's transition band then ends at half the rate.
#define CUTOFF 0.42

static Edges edges;

const Edges* tacet_dsp_edges(void)
{
  return &edges;
}

/// Returns the time of a point, in frames after the edge.
static double time_of(unsigned point)
{
  return (double)point / EDGE_PHASES - EDGE_FRAMES / 2.0;
}

/// Returns a sinc under a Blackman window, whose stop band is 74 dB down.
static double impulse(double time)
{
  const double angle = 2.0 * PI * CUTOFF * time;
  const double c = cos(2.0 * PI * time / EDGE_FRAMES);
  return sin(angle) / angle * (0.34 + 0.5 * c + 0.16 * c * c);
}

__attribute__((constructor)) static void fill_tables(void)
{
  double step[POINTS + 1U] = {0.0};
  for (unsigned i = 0U; i < POINTS; ++i) {
    step[i + 1U] = step[i] + impulse(time_of(i) + 0.5 / EDGE_PHASES);
  }

  double slope[POINTS + 1U] = {0.0};
  for (unsigned i = 0U; i < POINTS; ++i) {
    slope[i + 1U] = slope[i] + (step[i] + step[i + 1U]) / (2.0 * EDGE_PHASES);
  }

  const double area = step[(unsigned)POINTS];
  for (unsigned phase = 0U; phase <= EDGE_PHASES; ++phase) {
    for (unsigned frame = 0U; frame < EDGE_FRAMES; ++frame) {
      const unsigned i = frame * EDGE_PHASES + phase;
      const double sharp = frame < EDGE_FRAMES / 2U ? 0.0 : 1.0;
      edges.jump.rows[phase][frame] = (float)(step[i] / area - sharp);
      edges.corner.rows[phase][frame] = (float)(slope[i] / area - sharp * time_of(i));
    }
  }
}
