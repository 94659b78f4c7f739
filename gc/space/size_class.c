#include "space/size_class.h"

#define CLASS(bytes, n_pages)                                                          \
  {                                                                                    \
    UINT32_MAX / (bytes) + 1U, (bytes), (n_pages)*PAGE_BYTES / (bytes), (n_pages)      \
  }

// A span has the fewest pages that waste at most an eighth. A multiple of 64 always
// falls in a class that is one too, which is how objects get that alignment.
const SizeClass size_classes[N_CLASSES] = {
    CLASS(16, 1),
    CLASS(32, 1),
    CLASS(48, 1),
    CLASS(64, 1),
    CLASS(80, 1),
    CLASS(96, 1),
    CLASS(112, 1),
    CLASS(128, 1),
    CLASS(160, 1),
    CLASS(192, 1),
    CLASS(224, 1),
    CLASS(256, 1),
    CLASS(320, 1),
    CLASS(384, 1),
    CLASS(448, 1),
    CLASS(512, 1),
    CLASS(640, 1),
    CLASS(768, 1),
    CLASS(896, 1),
    CLASS(1024, 1),
    CLASS(1280, 1),
    CLASS(1536, 2),
    CLASS(1792, 1),
    CLASS(2048, 1),
    CLASS(2560, 2),
    CLASS(3072, 3),
    CLASS(3584, 1),
    CLASS(4096, 1),
    CLASS(5120, 4),
    CLASS(6144, 3),
    CLASS(7168, 2),
    CLASS(8192, 2),
    CLASS(10240, 5),
    CLASS(12288, 3),
    CLASS(14336, 4),
    CLASS(16384, 4),

    [CELL_CLASS] = CLASS(CELL_BYTES, 1),
    [LARGE_CLASS] = {.reciprocal = 0U, .n_slots = 1U},
};
