// Any bytes give either a playable tuning or a message that names a line.

#include "../scala.h"
#include "../text.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

static void require(bool condition)
{
  if (!condition) {
    abort();
  }
}

static void check_tuning(const Scale* scale, const Mapping* mapping)
{
  TacetTuning tuning;
  scala_tune(scale, mapping, &tuning);
  for (int note = 0; note < TACET_TUNING_NOTES; ++note) {
    require(tuning.frequencies[note] >= 0.0 && tuning.frequencies[note] <= 1e6);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
  static Scale scale;
  static Mapping mapping;

  char* const text = malloc(size + 1U);
  require(text);
  text_to_ascii(data, size, text);

  // A tilde ends the mapping and starts the scale, so that one input can hold both
  const char* const tilde = strchr(text, '~');
  ScalaMessage message;
  const bool has_scale = scala_read_scale(tilde ? tilde + 1 : text, &scale, &message);
  require(has_scale || !strncmp(message.text, "line ", 5U));
  const bool has_mapping = scala_read_mapping(text, &mapping, &message);
  require(has_mapping || !strncmp(message.text, "line ", 5U));

  check_tuning(has_scale ? &scale : NULL, has_mapping ? &mapping : NULL);
  free(text);
  return 0;
}
