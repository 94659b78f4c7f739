#include "heap/debug/sites.h"

#include <search.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/// A helper that allocates for many callers says little on its own.
#define MAX_PLACES 2U

static int compare_calls(const void* a, const void* b)
{
  return memcmp(a, b, sizeof(OsCalls));
}

Site* sites_current(Sites* sites)
{
  const OsCalls calls = os_calls();
  Site* const* const known = tfind(&calls, &sites->tree, compare_calls);
  if (known) {
    return *known;
  }

  Site* const site = malloc(sizeof(Site));
  if (site) {
    *site = (Site){.calls = calls, .number = sites->count + 1U};
  }
  if (!site || !tsearch(site, &sites->tree, compare_calls)) {
    free(site);
    return NULL;
  }
  ++sites->count;
  return site;
}

void sites_clear(Sites* sites)
{
  tdestroy(sites->tree, free);
  *sites = (Sites){NULL, 0U};
}

typedef struct {
  Site* site;
  unsigned places;
  bool done;
  char fallback[128]; ///< For an object that the kit made for itself.
} Description;

static bool is_in_library_header(OsSourceLine line)
{
  return strstr(line.place, "/include/tacet") || strstr(line.place, "/include/c++/") ||
         strstr(line.place, "/usr/include/");
}

/// Tacet's own sources are named from its build folder.
static bool is_the_authors(OsSourceLine line)
{
  const char* const gc = strstr(line.place, "/../gc/");
  const char* const tacet = gc ? gc : strstr(line.place, "/../plugins/kit/");
  return !is_in_library_header(line) && (!tacet || strstr(tacet, "/test/"));
}

static void add_line(void* data, OsSourceLine line)
{
  Description* const description = data;
  const char* const slash = strrchr(line.place, '/');
  const char* const place = slash ? slash + 1 : line.place;
  if (description->done) {
    return;
  }
  if (is_the_authors(line)) {
    char* const text = description->site->text;
    const size_t used = strlen(text);
    (void)snprintf(text + used, sizeof(description->site->text) - used, "%s%s",
                   used ? ", called from " : "", place);
    description->done = ++description->places == MAX_PLACES;
  } else if (description->places) {
    description->done = !is_in_library_header(line);
  } else if (!description->fallback[0] && !is_in_library_header(line)) {
    (void)snprintf(description->fallback, sizeof(description->fallback), "%s", place);
  }
}

const char* site_text(Site* site)
{
  if (!site->text[0]) {
    Description description = {.site = site};
    const void* const* const addresses = site->calls.addresses;
    for (size_t i = 0U; i < OS_MAX_CALLS && addresses[i] && !description.done; ++i) {
      os_describe_call(addresses[i], add_line, &description);
    }
    if (!description.places) {
      (void)snprintf(site->text, sizeof(site->text), "%s",
                     description.fallback[0] ? description.fallback
                                             : "an unknown place");
    }
  }
  return site->text;
}
