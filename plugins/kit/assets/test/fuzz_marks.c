// Any bytes give marks from which a loop's length can be worked out without overflow.

#include "../sample_marks.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
  FILE* const file = size ? fmemopen((void*)(uintptr_t)data, size, "rb") : NULL;
  if (file) {
    const SampleMarks marks = tacet_read_marks(file);
    (void)fclose(file);
    if (marks.loop_start < 0 || marks.loop_start > UINT32_MAX ||
        marks.loop_end < MARK_AT_THE_END || marks.loop_end > INT64_C(2) * UINT32_MAX ||
        marks.loop_kind > TACET_ALTERNATING_LOOP) {
      abort();
    }
  }
  return 0;
}
