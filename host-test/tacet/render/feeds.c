#include "feeds.h"

#include "chain/console.h"
#include "hosting/setting.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_RATE 48000.0

enum {
  INPUT,
  SIDE_CHAIN,
  FIRST_CV,
};

bool feeds_open(Feeds* feeds, const Request* request, Venue* venue, Error* error)
{
  const size_t count = FIRST_CV + request->cvs.count;
  Feed* const all = calloc(count, sizeof(Feed));
  if (!all) {
    return fail_memory(error);
  }
  *feeds = (Feeds){all, count};
  venue->rate = request->rate > 0.0 || request->audio ? request->rate : DEFAULT_RATE;
  for (size_t i = 0; i < count; ++i) {
    const char* const name = i == INPUT ? request->audio
                             : i == SIDE_CHAIN
                                 ? request->side_chain
                                 : strchr(request->cvs.items[i - FIRST_CV], '=') + 1;
    if (name && !source_open(&all[i].source, name, venue->rate, error)) {
      return false;
    }
    venue->rate = name ? all[i].source.rate : venue->rate;
  }
  venue->input_channels = (uint32_t)all[INPUT].source.info.channels;
  venue->side_channels = (uint32_t)all[SIDE_CHAIN].source.info.channels;
  return true;
}

static bool connect_cv(Feed* feed, const char* text, const Chain* chain, Error* error)
{
  char* const name = strndup(text, strcspn(text, "="));
  if (!name) {
    return fail_memory(error);
  }
  const Port* const port = setting_find_cv(chain->instances, chain->count, name, error);
  free(name);
  if (port) {
    feed->bus = (Bus){1, {port->buffer}};
  }
  return port || fail_within(error, "--cv");
}

bool feeds_connect(Feeds* feeds, const Request* request, const Chain* chain,
                   Error* error)
{
  feeds->all[INPUT].bus = chain->input;
  feeds->all[SIDE_CHAIN].bus = chain->side;
  for (size_t i = FIRST_CV; i < feeds->count; ++i) {
    if (!connect_cv(&feeds->all[i], request->cvs.items[i - FIRST_CV], chain, error)) {
      return false;
    }
  }
  bool has_side = false;
  for (size_t i = 0; i < chain->count; ++i) {
    has_side = has_side || chain->stages[i].module->side.count;
  }
  return has_side || !request->side_chain ||
         fail(error, "no plugin in the chain has a side chain");
}

bool feeds_read(Feeds* feeds, uint32_t frames, Error* error)
{
  for (Feed* feed = feeds->all; feed < feeds->all + feeds->count; ++feed) {
    if (feed->source.file && !source_read(&feed->source, &feed->bus, frames, error)) {
      return false;
    }
  }
  return true;
}

static uint64_t longest(const Feeds* feeds, bool estimated)
{
  uint64_t most = 0;
  for (size_t i = 0; i < feeds->count; ++i) {
    const Source* const source = &feeds->all[i].source;
    const uint64_t frames = estimated ? source_estimate(source) : source->length;
    most = frames > most ? frames : most;
  }
  return most;
}

uint64_t feeds_length(const Feeds* feeds)
{
  return longest(feeds, false);
}

uint64_t feeds_estimate(const Feeds* feeds)
{
  return longest(feeds, true);
}

void feeds_warn(const Feeds* feeds)
{
  for (const Feed* feed = feeds->all; feed < feeds->all + feeds->count; ++feed) {
    if (feed->source.mended) {
      console_warn("'%s' has %" PRIu64
                   " samples that are NaN or infinite; read as silence",
                   feed->source.name, feed->source.mended);
    }
  }
}

void feeds_close(Feeds* feeds)
{
  for (size_t i = 0; i < feeds->count; ++i) {
    source_close(&feeds->all[i].source);
  }
  free(feeds->all);
}
