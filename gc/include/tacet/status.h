// Status codes.

#ifndef TACET_STATUS_H
#define TACET_STATUS_H

#include <tacet/attributes.h>

TACET_BEGIN_DECLS

/// The outcome of a call. Later releases may add codes.
typedef enum {
  TACET_SUCCESS,
  TACET_BAD_ARGUMENT,   ///< An argument is null, too long or out of range.
  TACET_BAD_SETTING,    ///< A TACET_* environment variable cannot be read.
  TACET_UNSUPPORTED,    ///< An option needs a newer runtime.
  TACET_NO_MEMORY,      ///< The system or the heap is out of memory.
  TACET_NO_THREAD,      ///< The collector thread could not be started.
  TACET_TOO_MANY_ROOTS, ///< The heap has TACET_MAX_ROOTS already.
  TACET_NOT_FOUND,      ///< There is no such name or root.
  TACET_WRONG_TYPE,     ///< The name holds a value of another type.
  TACET_NAME_TAKEN,     ///< The name belongs to another publisher.
  TACET_REGISTRY_FULL,  ///< There is no room for another name or shared value.
} TacetStatus;

/// Returns a static description of `status`. [any] [realtime]
TACET_API const char* tacet_strerror(TacetStatus status);

TACET_END_DECLS

#endif
