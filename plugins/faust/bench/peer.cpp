// The programs in Faust's own polyphony.

#include "synth.h"

#include <faust/dsp/poly-dsp.h>
#include <faust/gui/meta.h>

#include "clarinet.hpp"
#include "saw.hpp"

#include <cstring>

std::list<GUI*> GUI::fGuiList;

static void* make(const char* program)
{
  dsp* const voice = std::strcmp(program, "saw") ? static_cast<dsp*>(new clarinet)
                                                 : static_cast<dsp*>(new saw);
  auto* const synth = new mydsp_poly(voice, VOICES, true, true);
  synth->init(RATE);
  return synth;
}

static void key_on(void* synth, int key, int velocity)
{
  static_cast<mydsp_poly*>(synth)->keyOn(0, key, velocity);
}

static void run(void* synth, int frames, float** out)
{
  static_cast<mydsp_poly*>(synth)->compute(frames, nullptr, out);
}

static void free_synth(void* synth)
{
  delete static_cast<mydsp_poly*>(synth);
}

extern "C" const Synth peer = {make, key_on, run, free_synth};
