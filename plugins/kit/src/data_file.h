// Saved data that has a file of its own in the host's project.

#ifndef TACET_KIT_DATA_FILE_H
#define TACET_KIT_DATA_FILE_H

#include "transfer.h"

/// Writes the job's buffer to a file that the host names, and gives its path. Returns
/// false after giving the cause.
bool tacet_data_file_write(Transfer* transfer, const Property* property, Path* path);

/// Returns the file's bytes, from malloc(), or null after giving the cause.
void* tacet_data_file_read(TacetJob* job, const char* path, size_t* size);

#endif
