// The least that a MIDI effect can be.

#include <tacet/lv2/plugin.h>

static const TacetPlugin thru = {
    .uri = "urn:tacet:test:thru",
    .name = "Thru",
    .flags = TACET_MIDI_THRU,
};

TACET_EXPORT(thru)
