// A plugin with an interface of its author's own, which is own_interface.c.

#include <tacet/lv2/plugin.h>

typedef struct {
  float level, seen_level;
} Own;

static void changed(TacetKit* kit, void* instance)
{
  (void)kit;
  Own* const self = instance;
  self->seen_level = self->level;
}

static const TacetControl controls[] = {
    TACET_CONTROL(Own, level, "Level", .maximum = 100),
    TACET_METER(Own, seen_level, "Seen level", .maximum = 100),
};

static const TacetPlugin plugin = {
    .uri = "urn:test:own",
    .name = "Own",
    .outputs = 1,
    .controls = TACET_LIST(controls),
    .size = sizeof(Own),
    .changed = changed,
    .interface = {.uri = "urn:test:own#interface", .binary = "own_interface.so"},
};

TACET_EXPORT(plugin)
