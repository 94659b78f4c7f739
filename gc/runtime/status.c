#include <tacet/status.h>

const char* tacet_strerror(TacetStatus status)
{
  switch (status) {
  case TACET_SUCCESS:
    return "success";
  case TACET_BAD_ARGUMENT:
    return "an argument is null, too long or out of range";
  case TACET_BAD_SETTING:
    return "a TACET_* environment variable cannot be read";
  case TACET_UNSUPPORTED:
    return "an option needs a newer libtacet";
  case TACET_NO_MEMORY:
    return "out of memory";
  case TACET_NO_THREAD:
    return "the collector thread could not be started";
  case TACET_TOO_MANY_ROOTS:
    return "the heap has too many roots";
  case TACET_NOT_FOUND:
    return "not found";
  case TACET_WRONG_TYPE:
    return "the name holds a value of another type";
  case TACET_NAME_TAKEN:
    return "the name is taken";
  case TACET_REGISTRY_FULL:
    return "the registry is full";
  }
  return "unknown status";
}
