// The audio files that a render feeds to a chain: its input, its side chain and its CV.

#ifndef HOST_FEEDS_H
#define HOST_FEEDS_H

#include "source.h"

#include "chain/chain.h"

typedef struct {
  Source source;
  Bus bus; ///< Where it goes
} Feed;

/// Closed when zeroed.
typedef struct {
  Feed* all; ///< The input, the side chain, then each CV.  The first two may be closed.
  size_t count;
} Feeds;

/// Opens the files, and sets the venue's rate and channels by them.
bool feeds_open(Feeds* feeds, const Request* request, Venue* venue, Error* error);

/// Finds where each goes, in a chain that was made for that venue.
bool feeds_connect(Feeds* feeds, const Request* request, const Chain* chain,
                   Error* error);

bool feeds_read(Feeds* feeds, uint32_t frames, Error* error);

/// The frames in the longest, which is UINT64_MAX until all have ended.
uint64_t feeds_length(const Feeds* feeds);

/// The same, as far as their headers tell.
uint64_t feeds_estimate(const Feeds* feeds);

/// Warns of any samples that could not be used.
void feeds_warn(const Feeds* feeds);

void feeds_close(Feeds* feeds);

#endif
