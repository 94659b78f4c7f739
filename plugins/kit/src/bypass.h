// An effect's bypass, whose dry signal is as late as the effect says that it is.

#ifndef TACET_KIT_BYPASS_H
#define TACET_KIT_BYPASS_H

#include <tacet/lv2/kit.h>

#include <stddef.h>

typedef struct {
  const float* latency; ///< The plugin's field, or null if it reports none.
  float longest;        ///< Frames.
  float* history;       ///< For each input, its latest `length` frames.
  size_t length;        ///< A power of two of at least a tick, or 0.
} Bypass;

/// Finds the latency, and returns how many bytes `history` needs. [blocking]
size_t tacet_bypass_init(TacetKit* kit);

/// Forgets the input so far. [blocking]
void tacet_bypass_reset(TacetKit* kit);

/// Returns the latency in whole frames, within the plugin's own limit.
uint32_t tacet_bypass_latency(const TacetKit* kit);

/// Adds the block's input to the history.
void tacet_bypass_remember(TacetKit* kit, const TacetBlock* block);

/// Fades the block's output to its input, as far as `enabled` says.
void tacet_bypass_apply(const TacetKit* kit, const TacetBlock* block);

#endif
