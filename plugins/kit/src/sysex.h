// System-exclusive messages: the resets, master tuning and the MIDI Tuning Standard.

#ifndef TACET_KIT_SYSEX_H
#define TACET_KIT_SYSEX_H

#include <tacet/lv2/kit.h>

#include <stdint.h>

/// Obeys a whole message, from F0 to F7, if it is known.
void tacet_sysex_receive(TacetKit* kit, const uint8_t* bytes, uint32_t size);

#endif
