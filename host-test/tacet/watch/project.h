// What `--watch` names: a folder with a Makefile, a Scheme file or a Faust file.

#ifndef HOST_PROJECT_H
#define HOST_PROJECT_H

#include "hosting/path.h"

#include <stdint.h>

typedef struct {
  const char* name; ///< As the user gave it
  Path path;
  const char* compiler; ///< Null for a folder
  const char* library;  ///< The extension of the files beside it that a file may use
} Project;

/// A project's sources at one moment.
typedef struct {
  uint64_t sum; ///< Changes when any of them does
  Path newest;  ///< Within the folder
  double newest_time;
} Sources;

bool project_open(Project* project, const char* name, Error* error);

Sources project_scan(const Project* project);

/// Finds the one bundle in `folder`, or else in its folder "build".
bool project_find_bundle(Path* bundle, const char* folder, Error* error);

/// Makes a bundle in `folder` that the next build leaves alone, and whose binary the
/// loader will not take for the one that it has loaded already.
bool project_copy_bundle(Path* copy, const char* bundle, const char* folder,
                         Error* error);

#endif
